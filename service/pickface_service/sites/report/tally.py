"""Adding up a report's figures, by period and by item."""

from collections import Counter
from typing import Any

import numpy as np

from pickface.questions.review import Review, Work
from pickface.runtime.arrays import Floats
from pickface_service.sites.report.happened import Happened
from pickface_service.sites.report.planned import Planned
from pickface_service.sites.report.span import Span
from pickface_service.sites.site import Site

TASK_COUNTS = ("planned", "done", "failed", "followed", "restocks")
OUTCOMES = ("expected_short", "actual_short", "expected_cost", "actual_cost", "shortage_cost")


class Tally:
    """Periods are added from the last to the first. Items are those that the site has now, in its order."""

    def __init__(self, site: Site, span: Span, review: Review) -> None:
        self.site, self.span, self.review, self.items = site, span, review, site.catalog.listed_items
        self.by_period = {name: np.zeros(span.count) for name in TASK_COUNTS}
        self.by_period |= {name: np.full(span.count, np.nan) for name in OUTCOMES}
        self.by_item = {name: np.zeros(len(self.items)) for name in (*TASK_COUNTS, *OUTCOMES)}
        self.sums = Counter[str]()  # Of the measures that concern the whole site.

    def _add(self, period: int, figures: dict[str, Floats]) -> None:
        for name, by_item in figures.items():
            self.by_period[name][period] = by_item.sum()
            self.by_item[name] += by_item * (name in TASK_COUNTS or self.review.judged[period])

    def add_happened(self, period: int, happened: Happened, picked: Floats) -> None:
        own = Happened(*(np.nan_to_num(figures[self.items]) for figures in happened))
        self._add(period, {"restocks": own.restocks})
        self.sums.update({name: getattr(own, name).sum() for name in ("counts", "squared_errors", "inferred")})
        if self.review.judged[period]:
            work = Work(np.nan_to_num(picked), own.short, own.left, own.restocks, own.restocked, own.handled)
            wages, cost, shortage_cost, short = self.review.charges(period, work)
            self._add(period, {"actual_cost": cost, "actual_short": short, "shortage_cost": shortage_cost})
            self.by_period["actual_cost"][period] += wages

    def add_planned(self, period: int, planned: Planned, happened: Happened | None, picked: Floats) -> None:
        cost, short = planned.cost[self.items], planned.units_short[self.items]
        self._add(period, {"expected_cost": cost, "expected_short": short})
        self.by_period["expected_cost"][period] += planned.wages
        low, high, chance = (each[self.items] for each in planned.forecast[-3:])
        judged = ~np.isnan(low + picked)
        above, below = picked[judged] > high[judged] * (1 + 1e-6), picked[judged] < low[judged] * (1 - 1e-6)
        self.sums.update(
            forecasts=judged.sum(), held=(~above & ~below).sum(), above=above.sum(), to_hold=chance[judged].sum()
        )
        counts = np.zeros((4, len(self.items)))
        for task in planned.tasks:
            if (row := self.site.catalog.row_of[item := self.site.catalog.item[task.face]]) < 0:
                continue
            done = task.status == "done"
            followed = done or (happened is not None and happened.restocks[item] > 0)
            counts[:, row] += 1, done, task.status == "failed", followed
            if done and task.moved:
                missed = happened is not None and happened.picked_first[item] > picked[row] / 2
                self.sums.update(landed=1, late=self._is_late(task, period, missed))
        self._add(period, dict(zip(TASK_COUNTS, counts, strict=False)))

    def _is_late(self, task: Any, period: int, missed_most_picks: bool) -> bool:
        if task.landed_day != task.due_day:
            return task.landed_day > task.due_day
        if task.due_second is not None:
            return task.landed_second > task.due_second
        return bool(missed_most_picks) and self.span.period(task.due_day) == period
