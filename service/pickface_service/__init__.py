"""The HTTP service and the command line. Their routes and flags are public; the Python names here are not."""
