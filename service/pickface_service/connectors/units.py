"""pickface counts whole units, where a system may have 12.5 kg."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from pickface.runtime.caching import cached_property
from pickface_service.connectors.system import Product


@dataclass(frozen=True)
class Step:
    """The part of a product's unit that pickface counts as one."""

    size: Decimal

    @cached_property
    def share(self) -> float:
        return float(self.size)

    def count(self, quantity: float) -> int:
        return round(quantity / self.share)

    def counts(self, quantities: Sequence[float]) -> list[int]:
        return np.rint(np.array(quantities) / self.share).astype(np.int64).tolist()

    def reaching(self, quantity: float) -> int:
        """The least count that is not below it."""
        return math.ceil(round(quantity / self.share, 6))

    def within(self, quantity: float) -> int:
        """The whole steps in it."""
        return max(math.floor(round(quantity / self.share, 6)), 0)

    def quantity(self, count: int) -> float:
        return plain(float(count * self.size))


def plain(quantity: float) -> float:
    """12, not 12.0."""
    return int(quantity) if quantity == int(quantity) else quantity


def step_of(product: Product, pack: float | None) -> Step:
    """The largest that measures the unit and all of the product's figures, so that whole kilograms stay whole."""
    figures = [1, pack or 0, product.open_orders, *product.history]
    figures += [each for face in product.faces for each in (face.holds, face.target, face.on_hand)]
    figures += [each for face in product.faces for each in (face.allocated, face.incoming, face.blocked)]
    finest = Step(Decimal(str(product.rounding)))
    return Step((finest.size * max(int(np.gcd.reduce(finest.counts(figures))), 1)).normalize())
