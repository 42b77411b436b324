"""Prices on labour, which is all that ties many small problems together.

At given prices each problem is solved alone. `prices.py` moves the prices until the problems' work fits the labour
that `supply.py` describes. Nothing here knows what the problems are.
"""
