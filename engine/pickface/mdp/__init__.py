"""Small Markov decision processes, given as tables, and solved by one backward and one forward pass.

Nothing here knows what the tables stand for. `tables.py` says what they hold, and `passes.py` has the recursion.
"""
