"""Whether it worked: what the plans expected, what happened, and what else could have."""
