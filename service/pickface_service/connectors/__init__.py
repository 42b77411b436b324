"""Driving a warehouse system. `system.py` says what a connector has to provide, and the rest is shared."""
