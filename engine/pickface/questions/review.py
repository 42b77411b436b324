"""Looking back on days that are over: what the site's own work cost, and what a decider would have cost instead."""

import datetime
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pickface.reader.deciders import build_decider, crews_for
from pickface.reader.replay import drawn_into_waves
from pickface.reader.site import read_site
from pickface.runtime.arrays import Array, Flags, Floats
from pickface.runtime.notices import Notice
from pickface.schema.deciders import DeciderBase, Policy
from pickface.schema.warehouse import SiteRequest
from pickface.simulator.running import COSTS, FIGURES, Entrant, carry_out
from pickface.simulator.world import Record, World
from pickface.site import costs, rules
from pickface.site.crews import Parts


class Work(NamedTuple):
    """What happened on one day, by item and in units."""

    picked: Floats  # All the demand, with what went short.
    short: Floats
    left: Floats  # At the end of the day. Negative is a backlog.
    restocks: Floats
    restocked: Floats
    handled: Floats  # The levels before and after each restock, added up.


class Charges(NamedTuple):
    """A day's, and but for the wages by item."""

    wages: float
    cost: Floats
    shortage_cost: Floats
    units_short: Floats  # Under a backlog, all that is owed.


class Replayed(NamedTuple):
    """By day."""

    cost: Floats
    units_short: Floats
    notices: list[Notice]


class Review:
    def __init__(self, first: SiteRequest, past: Array, judged: Flags, worked: Flags) -> None:
        """The site on the `first` morning with its `past`, for as many days as there are flags.

        Days that are not `judged` are left out, as if the site had been closed. On those `worked`, it had its crew.
        """
        assert first.date
        stride, warehouse = first.timeline.stride, first.warehouse
        left_out = {first.date + datetime.timedelta(day * stride) for day in np.flatnonzero(~judged).tolist()}
        closed = {date for date in warehouse.closed_dates if date < first.date} | left_out
        warehouse = warehouse.model_copy(update={"closed_dates": sorted(closed)})
        self.site = read_site(warehouse, first.date, with_picks=np.flatnonzero(worked).tolist(), past=past)
        self.judged, self.parts = judged, Parts(self.site.now)

    def charges(self, day: int, work: Work) -> Charges:
        """By the formulas of every plan and simulation. A crew has hired the flex workers that its restocks took."""
        now, steps = self.site.now, self.site.items.steps
        faces, rates = now.faces, now.faces.rates
        picked, short, left, restocked, handled = (
            np.rint(units * steps) for units in (work.picked, work.short, work.left, work.restocked, work.handled)
        )
        owed = np.maximum(-left, 0) if faces.backlog else short
        picking = costs.of_units(rates, picked - short, owed, left)
        if faces.emergency_fill.any():
            brought = rules.brought_in_emergencies(faces, short)
            emergencies = (rates.bulk_pick - rates.direct_pick) * brought + rates.direct_pick * short
            picking = picking._replace(bulk_pick=np.where(faces.emergency_fill, emergencies, picking.bulk_pick))
        cost = work.restocks * rates.restock + costs.handling(rates, handled) + costs.total(picking)
        labour = work.restocks * faces.work + restocked / faces.pack_size * faces.pack_work
        if now.travel:
            minutes = self._travel(restocked / np.maximum(work.restocks, 1)) * work.restocks
            cost, labour = cost + minutes * now.travel.cost_per_minute, labour + minutes * now.travel.timed
        wages = 0.0
        for place, crew in enumerate(now.crews):
            shift = replace(crew, timeline=now.timeline.by_day).on(day)
            wages += shift.employment(min(shift.flex_for(float(labour[faces.crew == place].sum())), shift.max_flex))
        return Charges(wages, cost, picking.bulk_pick, owed / steps)

    def _travel(self, quantity: Floats) -> Floats:
        """By item, in minutes. Nobody has recorded the routes, so they are taken to be as good as a replay's."""
        from pickface.deciders.routing.planning import travel_of  # PyVRP is slow to import.

        parts = self.parts
        crews = zip(parts, parts.of(replace(self.site.now, period=1)), strict=True)
        return parts.joined([travel_of(now, np.rint(quantity[part.rows]).astype(np.int64)) for part, now in crews])

    def replay(self, spec: DeciderBase, picked: Array) -> Replayed:
        """As a simulation replays these picks, by item and day. With waves, each day's are drawn into them."""
        site, now = self.site, self.site.now
        days = np.rint(picked * site.items.steps[:, None]) * self.judged
        in_waves = drawn_into_waves(days, now.demand, np.random.default_rng(0)) if now.timeline.in_waves else days
        seen = in_waves.reshape(len(days), -1).T
        record = Record(np.nan_to_num(seen).astype(np.int64), seen)
        world = World(now, len(self.judged), 0, None, record, learns=not isinstance(spec, Policy))
        decider, notices = build_decider(spec, site)
        entrant = Entrant(lambda run: decider, crews_for(spec, site), spec.seconds_allowed)
        daily = np.array(carry_out(world, [entrant], range(1), lambda share: None).daily[0])
        return Replayed(daily[:, : len(COSTS)].sum(axis=1), daily[:, FIGURES.index("bulk_picks")], notices)
