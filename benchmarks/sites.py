"""The warehouses that the benchmarks plan."""

from pickface_service.examples.sites import MONDAY, grocery_site, waste_site

__all__ = ["MONDAY", "WASTE_TREES", "grocery_site", "waste_site"]

WASTE_TREES = ([5, 5, 5], [2, 2, 2, 1, 1, 1, 1])
