"""What was planned for each day: the tasks, and what they were expected to come to."""

import itertools
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from pickface.questions.decide.expected import Expected
from pickface.runtime.arrays import Floats
from pickface_service.sites.report.span import Span
from pickface_service.sites.site import Site
from pickface_service.sites.storage.packing import unpack, widened
from pickface_service.sites.storage.tables import PLANS, TASKS

OF_A_TASK = ("status", "face", "due_day", "due_second", "landed_day", "landed_second", "moved")


class Planned(NamedTuple):
    """For one period, and by item where it is an array."""

    wages: float
    cost: Floats
    units_short: Floats
    forecast: Expected  # The first plan's, for its ranges.
    tasks: list[Any]


def plans_by_period(site: Site, span: Span) -> dict[int, list[Any]]:
    columns = (PLANS.c[name] for name in ("number", "day", "wave", "second", "cost"))
    query = site.select(PLANS, *columns).where(PLANS.c.day >= span.first, PLANS.c.day < span.end)
    found = defaultdict(list)
    for plan in site.all(query.order_by(PLANS.c.wave, PLANS.c.number)):
        found[span.period(plan.day)].append(plan)
    return dict(found)


def _expected(site: Site, plan: Any) -> Expected:
    arrays = unpack(site.one(site.select(PLANS, PLANS.c.expected).where(PLANS.c.number == plan.number)))
    return Expected(*(widened(arrays[name].astype(float), len(site.catalog.skus)) for name in Expected._fields))


def planned(site: Site, plans: list[Any]) -> Planned:
    """A wave that was planned again is expected to go as its last plan for its earliest moment said.

    That plan took for granted the tasks that were started before it, so their cost is added.
    """
    wages, (cost, short), tasks, forecasts = 0.0, np.zeros((2, len(site.catalog.skus))), [], []
    for _, group in itertools.groupby(plans, lambda plan: plan.wave):
        own = list(group)
        standing = min(own, key=lambda plan: (plan.day, plan.second, -plan.number))
        forecasts.append(expected := _expected(site, standing))
        of_items = np.nan_to_num(expected.restock_cost + expected.pick_cost)
        wages, cost = wages + standing.cost - of_items.sum(), cost + of_items
        short = short + np.nan_to_num(expected.units_short)
        for plan in own:
            query = site.select(TASKS, *(TASKS.c[name] for name in OF_A_TASK)).where(TASKS.c.plan == plan.number)
            tasks += (kept := [task for task in site.all(query) if task.status != "lapsed" or plan is own[-1]])
            begun = [task.face for task in kept if task.status != "failed"]
            if begun and plan.number < standing.number:
                items = np.unique(site.catalog.item[begun])
                cost[items] += _expected(site, plan).restock_cost[items]
    return Planned(wages, cost, short, forecasts[0], tasks)
