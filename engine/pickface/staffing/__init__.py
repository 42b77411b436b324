"""The size of the permanent crew."""
