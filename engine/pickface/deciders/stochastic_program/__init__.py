"""The stochastic program: a MILP in flow form on a scenario tree."""
