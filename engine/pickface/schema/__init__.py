"""Requests and results, defined once for HTTP, the queue and the command line."""
