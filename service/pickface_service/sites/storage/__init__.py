"""The database that holds the sites."""
