"""Turning a WMS's two exports into a request. What is ambiguous is refused, with the option that settles it."""
