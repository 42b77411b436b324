"""/capacities: how large each face should be."""
