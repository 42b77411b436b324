"""From a sheet to the rows that are data, under known headers."""
