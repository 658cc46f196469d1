"""How long parts last, and how often they are renewed. Pure numpy and scipy."""
