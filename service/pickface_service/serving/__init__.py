"""`pickface serve`: the API, the workers and the embedded server, under one supervisor."""
