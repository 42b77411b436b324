"""The lookahead: with a price on each day's labour, every face is a small dynamic program of its own."""
