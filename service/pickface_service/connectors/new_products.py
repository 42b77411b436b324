"""Demand for a product without picks. The forecast would lend it what the others sell, in quite other units."""

from typing import Any

from pickface_service.connectors.system import Product
from pickface_service.connectors.units import Step

NEW_DAYS = 28  # For so long a product without picks is new.
MINIMUM_DAYS, TARGET_DAYS = 2, 8  # How long its minimum is taken to last, or without one its target.


def first_demand(product: Product, step: Step, stated: float | None) -> dict[str, Any] | None:
    """None where its history speaks for it. `stated` is its daily demand in the settings."""
    if any(product.history) or (stated is None and len(product.history) >= NEW_DAYS):
        return None
    usual = sum(face.minimum / MINIMUM_DAYS if face.minimum else face.target / TARGET_DAYS for face in product.faces)
    mean = max(usual if stated is None else stated, 0)
    if step.size < 1 and mean:  # In whole units it would vary as Poisson's does.
        return {"kind": "negative_binomial", "mean": mean / step.share, "variance": mean / step.share**2}
    return {"kind": "poisson", "mean": mean / step.share}
