"""Min/max levels where a level is seen only at a restock. A min on the level to expect is then a fixed interval."""

import bisect
from dataclasses import replace

import numpy as np

from pickface.deciders.lookahead.unseen.ages import Ages, after_a_restock
from pickface.demand.since_count import Stepper
from pickface.min_max.long_run import LongRun, MinMaxLevels
from pickface.runtime import limits
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.caching import cached_property
from pickface.site.labour import NO_DAYS_OFF, Crew
from pickface.site.situation import Situation
from pickface.timeline import Timeline
from pickface.tuning import uncertainty as tuning

DEEPEST_BACKLOG = 9  # In full faces: the most that one is taken to owe before an overworked crew gets to it.


class UnseenLongRun(LongRun):
    """Restocks fill up. An age of 0 stands for never."""

    def __init__(self, now: Situation, timeline: Timeline | None = None) -> None:
        super().__init__(now, timeline)
        self._demand = now.demand.along(timeline or now.timeline.between_restocks)

    @cached_property
    def _ages(self) -> Ages:
        faces, demand, size = self.faces, self._demand, max(self.site_size, len(self.faces))
        stepper, full = Stepper(demand, faces.capacity, size), after_a_restock(faces, demand.own.dispersion)
        count = int(np.clip(tuning.ALL_AGES // size, tuning.PLAN_AGES, tuning.MOST_AGES))
        return Ages.of(faces, full, stepper.mixed(demand.typical_weeks), self.charges, count)

    @cached_property
    def _level(self) -> Ints:
        """By face and age, as a rule sees it. It stands still until a pack fits, since there is no restock before."""
        faces, level = self.faces, np.rint(np.maximum(self._ages.level, -limits.UNITS)).astype(np.int64)
        fits = (level <= (faces.fill_to - faces.pack_size)[:, None]) & (faces.capacity > 0)[:, None]
        return np.where(fits, level, np.maximum(faces.fill_to, level[:, 0])[:, None])

    def _levels(self, age: Ints, reorder_below: Ints) -> MinMaxLevels:
        ages, at = self._ages, (np.arange(len(age)), age)
        often = (age > 0) * self.in_a_day / np.maximum(ages.periods[at], 1)
        idle = self.faces.rates.bulk_pick * self.daily_mean
        cost = np.where(age > 0, (ages.picking[at] + ages.restocking[at]) * often, idle)
        return MinMaxLevels(reorder_below, self.faces.fill_to, np.maximum(cost, 0), ages.slots[at] * often)

    def best(self, prices: Floats, method: int) -> list[MinMaxLevels]:
        ages, level, faces, found = self._ages, self._level, self.faces, []
        rows, idle = np.arange(len(faces)), faces.rates.bulk_pick * self.mean
        for price in prices:
            rate = (ages.picking + ages.restocking + price * ages.slots) / np.maximum(ages.periods, 1)
            rate[:, 1:][np.diff(level) >= 0] = np.inf  # No min tells such an age from the one before it.
            rate[:, 0] = np.where(faces.backlog & (idle > 0), 1e300, idle)
            # Of ages that cost the same, the last takes least labour.
            age = rate.shape[1] - 1 - np.argmax((rate <= rate.min(axis=1)[:, None] * (1 + 1e-11))[:, ::-1], axis=1)
            # The min lies halfway to the level of the age before, so that it holds on unequal days too.
            between = np.minimum((level[rows, age] + level[rows, age - 1]) // 2, faces.fill_to - faces.pack_size)
            between = np.where(ages.stride > 1, level[rows, age], between) + 1
            found.append(self._levels(age, np.where(age > 0, between, -limits.UNITS * faces.backlog)))
        return found

    def _age_at(self, reorder_below: Ints) -> Ints:
        due = self._level < np.minimum(reorder_below, self.faces.fill_to - self.faces.pack_size + 1)[:, None]
        due[:, 0] = False
        return due.argmax(axis=1)

    def cost_of(self, reorder_below: Ints, fill_to: Ints) -> MinMaxLevels:
        return self._levels(self._age_at(reorder_below), reorder_below)

    def days_between(self, reorder_below: Ints, crew: Crew) -> Floats:
        """A crew that cannot do all that is due takes the emptiest first, so it restocks below a common share."""
        shifts, fill_to = replace(crew, off=NO_DAYS_OFF).week, self.faces.fill_to
        slots = np.mean([shift.most_work for shift in shifts]) * crew.timeline.periods_in(1) / self.faces.slot

        def below(thousandths: int) -> Ints:
            return np.minimum(reorder_below, fill_to * thousandths // 1000 + 1)

        def is_too_much(thousandths: int) -> bool:
            return bool(self.cost_of(below(thousandths), fill_to).slots_per_day.sum() > slots * (1 + 1e-9))

        shares = range(-1000 * DEEPEST_BACKLOG * self.faces.backlog, 1001)
        most = shares[max(bisect.bisect(shares, False, key=is_too_much) - 1, 0)]
        return self._age_at(below(most)) * self._ages.stride / self.in_a_day
