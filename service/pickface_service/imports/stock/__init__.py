"""From stock lists to the faces."""
