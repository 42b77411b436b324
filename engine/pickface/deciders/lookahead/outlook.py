"""The days ahead of one morning, and what the faces would do at given prices on labour."""

import numpy as np

from pickface.arrays import Floats
from pickface.deciders.lookahead.kernels import Horizon, Start
from pickface.deciders.lookahead.model import SiteModel
from pickface.site import Morning

NO_NOISE = 1e-12


class Outlook:
    def __init__(self, model: SiteModel, morning: Morning, days: int) -> None:
        self.model, self.morning, self.days = model, morning, days
        shifts, faces = morning.crew.over(morning.day, days), len(morning.faces)
        self.coming = range(morning.day, morning.day + days)
        self.kind = model.kinds(self.coming)
        self.workable = np.array([shift.most_slots > 0 for shift in shifts])
        self.wages = sum(shift.employment() for shift in shifts)
        self.staff_slots = np.array([[min(shift.staff_slots, faces)] for shift in shifts])
        self.flex_slots = np.array([[min(shift.most_slots, faces)] for shift in shifts]) - self.staff_slots
        self.flex_price = shifts[0].flex_cost / np.clip(self.flex_slots, 1, shifts[0].restocks_per_worker)
        self.chance = model.chains.price_chances(morning.memory, days)
        # Only these prices can be above zero.
        self.scarce = (self.chance > 1e-9) & self.workable[:, None] & (self.staff_slots < faces)
        self.daily = np.maximum(np.mean(morning.expected(min(days, 7)), axis=0), 1e-9)
        states, level, quantity = model.chains.start(morning.day, morning.memory), morning.stock.level, morning.quantity
        self.start = Start(states, level, quantity, morning.cost_today(0 * quantity), morning.cost_today(quantity))

    def horizon(self, price: Floats, noise: float, blocked: float, end_price: float | None) -> Horizon:
        """Without an end price, nothing after the last day counts."""
        nothing = np.zeros(len(self.daily))
        slope, curve = (nothing, nothing) if end_price is None else self.end_value(end_price)
        return Horizon(self.kind, self.workable, price, max(noise, NO_NOISE), blocked, slope, curve, False)

    def end_value(self, price: float) -> tuple[Floats, Floats]:
        """A unit left at the end is worth its share of a restocking cycle's cost, and is held till it goes."""
        faces = self.morning.faces
        usable = np.maximum(faces.fill_to - (faces.pack_size - 1) / 2 - self.daily / 2, faces.fill_to / 2 + 0.5)
        cycle = faces.restock_cost + price + faces.handling_cost * faces.fill_to
        curve = faces.holding_cost / (2 * np.maximum(self.daily, 1e-3))
        slope = cycle / usable + curve * usable
        spared = np.where(
            faces.backlog & (faces.bulk_pick_cost > 0), np.inf, faces.bulk_pick_cost - faces.direct_pick_cost
        )
        restockable = (faces.fill_to >= faces.pack_size) | (faces.backlog & (faces.capacity > 0))
        return np.minimum(slope, spared) * restockable, curve * restockable

    def labour_worth(self, price: Floats, noise: float) -> tuple[float, Floats]:
        """What the crew's slots would fetch at these prices, less flex wages, and how many are on offer."""
        margin = price - self.flex_price
        hired = np.clip((margin + noise) / (2 * noise), 0, 1)
        worth = price * self.staff_slots + self.flex_slots * (hired**2 * noise + np.maximum(margin - noise, 0))
        return float(np.sum(self.chance * worth)), self.chance * (self.staff_slots + self.flex_slots * hired)

    def bound_at(self, price: Floats, morning: Morning) -> float:
        """By weak duality, no plan can expect to cost less from this start, whatever the prices."""
        stock, quantity = morning.stock, morning.quantity
        restocking = morning.restock_cost
        start = Start(
            self.model.chains.start(morning.day, morning.memory), stock.level, quantity, 0 * restocking, restocking
        )
        values = self.model.sweep(self.horizon(price, 0.0, 0.0, None)._replace(bounding=True), start).outputs.value
        labour, _ = self.labour_worth(price, NO_NOISE)
        return self.wages + max(float(values.sum()) - labour, 0.0)
