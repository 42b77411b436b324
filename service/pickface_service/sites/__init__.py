"""Stored sites: what a site has said of itself, what happened there, its plans, and whether they worked."""
