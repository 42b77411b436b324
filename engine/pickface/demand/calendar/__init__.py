"""Holidays, events and the season: what they do to demand, learned from the histories."""
