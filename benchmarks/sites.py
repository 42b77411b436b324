"""The warehouses that the benchmarks plan."""

from pickface_service.examples.experiments import DEEP, WIDE
from pickface_service.examples.sites import MONDAY, grocery_site, slow_site, waste_site, zoned_site

__all__ = ["MONDAY", "WASTE_TREES", "grocery_site", "slow_site", "waste_site", "zoned_site"]

WASTE_TREES = (WIDE, DEEP)
