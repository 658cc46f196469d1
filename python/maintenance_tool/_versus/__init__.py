"""Studies side by side: what each costs its owner, when the cheaper one draws level, and why."""
