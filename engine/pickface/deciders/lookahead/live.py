"""Leaving out the faces that can never need a restock, so that they bear on no other face's plan."""

from dataclasses import replace

import numpy as np

from pickface.deciders.protocol import Decision
from pickface.demand.model import DemandModel
from pickface.runtime.arrays import Array, Ints
from pickface.site.situation import Situation


class LiveFaces:
    """It hands out the same demand model for as long as it can, so that what was built on it can be kept."""

    def __init__(self) -> None:
        self.rows: Ints = np.zeros(0, dtype=np.int64)
        self.whole: DemandModel | None = None
        self.part: DemandModel | None = None

    def of(self, now: Situation) -> Situation:
        live = now.demand.selling | (now.stock.level < 0) | (now.stock.on_order > 0)
        if now.open_orders is not None:
            live |= now.open_orders > 0
        if live.all() or not live.any():
            return now
        rows = np.flatnonzero(live)
        if self.part is None or self.whole is not now.demand or not np.array_equal(rows, self.rows):
            self.rows, self.whole, self.part = rows, now.demand, now.demand.take(rows)
        return now.take(rows, self.part)

    def widened(self, decision: Decision, now: Situation) -> Decision:
        """A decision about the live faces as one about all. The others only hold their stock."""

        def widen(column: Array) -> Array:
            whole = np.zeros(len(now.faces), dtype=column.dtype)
            whole[self.rows] = column
            return whole

        holding = float(np.delete(now.faces.rates.holding * now.stock.level, self.rows).sum())
        nights = now.timeline.day(now.period + (decision.horizon or 0)) - now.timeline.day(now.period)
        return replace(
            decision,
            quantity=widen(decision.quantity),
            saving=None if decision.saving is None else widen(decision.saving),
            pays_with_ample_labour=None if (pays := decision.pays_with_ample_labour) is None else widen(pays),
            bound=None if decision.bound is None else decision.bound + holding * nights,
        )
