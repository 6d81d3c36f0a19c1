"""How many knots, and where."""
