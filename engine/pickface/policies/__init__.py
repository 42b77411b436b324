"""Min/max levels: reading a policy, and the methods that set one."""
