"""Robust plans: the least cost in the worst case over a set of demands."""
