"""The bodies and answers of the routes under /sites."""
