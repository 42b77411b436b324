"""The warehouses that the benchmarks plan."""

from pickface_service.examples.experiments import DEEP, WIDE
from pickface_service.examples.sites import (
    MONDAY,
    grocery_site,
    in_waves,
    slow_site,
    waste_site,
    with_orders,
    with_volumes,
    without_counts,
    zoned_site,
)

__all__ = [
    "MONDAY",
    "WASTE_TREES",
    "grocery_site",
    "in_waves",
    "slow_site",
    "waste_site",
    "with_orders",
    "with_volumes",
    "without_counts",
    "zoned_site",
]

WASTE_TREES = (WIDE, DEEP)
