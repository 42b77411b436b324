"""The periods ahead of one situation, and what the faces would do at given prices on labour."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from pickface.deciders.lookahead.end_value import EndValue, end_value, worthless
from pickface.deciders.lookahead.grid import IMPOSSIBLE
from pickface.deciders.lookahead.model import SiteModel
from pickface.deciders.lookahead.supply import Supply
from pickface.deciders.lookahead.sweep import Outputs, Start, sweep
from pickface.deciders.lookahead.workspace import Horizon
from pickface.runtime.arrays import Flags, Floats, Ints, offsets_of
from pickface.runtime.cores import on_all_cores
from pickface.site import rules
from pickface.site.situation import Situation
from pickface.tuning import lookahead as tuning

NO_NOISE = 1e-12
NO_WEIGHTS = np.zeros(0)


class Swept(NamedTuple):
    outputs: Outputs
    used: Floats  # Slots, by period and price state.
    restocks: Floats  # The same.


class BaseOutlook(ABC):
    """What a search for prices needs."""

    def __init__(self, now: Situation, price_chances: Floats, partly: Flags) -> None:
        self.now, self.periods, self.supply, self.partly = now, len(price_chances), Supply(now, price_chances), partly
        self.usual, self.grouping = np.maximum(now.usual_demand, 1e-9), 0.0
        self.kind = self.phase = np.zeros(self.periods, dtype=np.int64)

    @abstractmethod
    def sweep(self, horizon: Horizon, rows: Ints | None = None, weights: Floats = NO_WEIGHTS) -> Swept:
        """Solve these faces, or all. Given their weights, also add up their labour."""

    @abstractmethod
    def hiring(self, flex: int) -> "BaseOutlook":
        """The same once so many flex workers are hired for the day."""

    def meeting_orders(self, quantity: Ints, now: Situation) -> Ints:
        """These quantities, unless one falls short of the known orders by rounding alone."""
        return quantity

    def horizon(self, price: Floats, noise: float, blocked: float, end_price: float | None) -> Horizon:
        """Without an end price, nothing after the last period counts."""
        end = worthless(len(self.usual)) if end_price is None else self.end_value(end_price)
        periods = self.kind, self.phase, self.now.orders_known, self.grouping, self.supply.longest
        return Horizon(*periods, price, max(noise, NO_NOISE), blocked, end, float(end_price or 0))

    def with_ample_labour(self, price: float = 0.0) -> Horizon:
        """Any face can be restocked in any period that has labour at all, at this price."""
        is_open = self.now.crew.may_restock(self.supply.periods)
        horizon = self.horizon(np.full(self.supply.chance.shape, price), 0.0, 0.0, price)
        return horizon._replace(longest=IMPOSSIBLE * is_open)

    def end_value(self, price: float) -> EndValue:
        return end_value(self.now, self.partly, self.usual, price * self.now.faces.slots.full)

    def labour_worth(self, price: Floats, noise: float) -> tuple[float, Floats]:
        """What the crew's slots would fetch at these noisy prices, less flex wages, and how many are on offer."""
        supply, margin = self.supply, self.supply.flex_margin(price)
        hired = np.clip((margin + noise) / (2 * noise), 0, 1)
        worth = price * supply.staff + supply.flex * (hired**2 * noise + np.maximum(margin - noise, 0))
        return float(np.sum(supply.chance * worth)), supply.chance * (supply.staff + supply.flex * hired)


class Outlook(BaseOutlook):
    """Where levels are counted in each period."""

    def __init__(self, model: SiteModel, now: Situation, periods: int) -> None:
        super().__init__(now, model.price_chances(now, periods), model.grid.partly)
        self.model, self.kind, self.phase = model, model.kinds(self.supply.periods), model.phases(self.supply.periods)
        self.grouping = tuning.DEMAND_GROUP * (now.orders_known and bool(model.many))
        quantity, exact = model.most_moved(now), ~model.grid.partly
        waiting, restocked = (now.picking_now(moved) * exact for moved in (0 * quantity, quantity))
        first = now.stock.level, quantity, waiting, restocked + now.restocking(quantity)
        self.start = Start(model.chains.start(now.period, now.memory), *first, *_cases(now, quantity))

    def hiring(self, flex: int) -> "Outlook":
        return Outlook(self.model, self.now.hiring(flex), self.periods)

    def meeting_orders(self, quantity: Ints, now: Situation) -> Ints:
        if not now.orders_known or now.open_orders is None:
            return quantity
        faces, lacking, step = now.faces, now.open_orders - now.stock.level - quantity, self.model.grid.step
        nearly = (lacking > 0) & (lacking < 2 * step * (step > 1)) & (faces.rates.bulk_pick > faces.rates.direct_pick)
        return np.minimum(
            quantity - nearly * (-lacking // faces.pack_size) * faces.pack_size, self.model.most_moved(now)
        )

    def sweep(
        self,
        horizon: Horizon,
        rows: Ints | None = None,
        weights: Floats = NO_WEIGHTS,
        kept_periods: range = range(0),
        keep_filled: bool = False,
    ) -> Swept:
        model, start = self.model, self.start
        rows = model.all_rows if rows is None else rows
        first_kept = offsets_of(model.states * model.grid.cells) if kept_periods else np.zeros(1, dtype=np.int64)
        (value, saving), kept = np.zeros((2, len(model.states))), np.zeros((len(kept_periods), first_kept[-1]))
        out = Outputs(value, saving, np.zeros_like(start.quantity), kept_periods.start, keep_filled, first_kept, kept)

        def solve(piece: Ints) -> Floats:
            mine = rows[piece], weights[piece] if len(weights) else weights
            return sweep(*mine, model.grid, model.chains.layout, model.tables, horizon, start, out)

        return Swept(out, *np.sum(on_all_cores(solve, model.pieces(rows, self.periods)), axis=0))


def _cases(now: Situation, most: Ints) -> tuple[Ints, Floats, Ints, Ints]:
    """The grid allows for a count's error, so these are the booked levels."""
    if not (doubt := now.stock.doubt):
        return np.arange(len(most) + 1), np.ones(len(most)), now.stock.level, most
    booked = doubt.booked
    return booked.first, booked.chance, booked.level, rules.moved_at(booked, now.faces, now.stock, most)
