"""A site's own min/max levels as a decider, to compare with in a replay."""

from collections.abc import Mapping
from typing import Any


def own_rule(reorder_below: Mapping[str, float], orders_known: bool) -> dict[str, Any]:
    """As a WMS runs it: it hires nobody, and stock that known orders will take counts as gone."""
    names = ["reorder_below", *["reserve"] * orders_known]
    values = [{"sku": sku} | dict.fromkeys(names, level) for sku, level in reorder_below.items()]
    return {"kind": "policy", "values": values, "hire_flex": False}
