"""How large each face should be, within the space, the bins and the crews."""
