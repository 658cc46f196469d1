"""How often to inspect a machine of components in series (Stein 2009)."""
