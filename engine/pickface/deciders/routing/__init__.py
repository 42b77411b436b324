"""Choosing a period's restocks and their trips together."""
