"""What demand can be: distributions, how days depend on each other, and what history says."""
