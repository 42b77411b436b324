"""From a cell as it is written to its value."""
