"""Opens and saves files. What is in them is for `_inputs` to judge."""
