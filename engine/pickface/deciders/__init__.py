"""The deciders, each behind the protocol in `protocol.py`."""
