"""From the demand in a request to a model of it."""

import itertools
import operator
from collections.abc import Sequence

import numpy as np

from pickface.demand.arrivals import CAME_TODAY, UNKNOWN_GAP, Customers
from pickface.demand.calendar.learning import Calendar
from pickface.demand.dependence import EQUALITY, NONE, NORMAL, UNIFORM_NOISE, UNKNOWN, Dependence
from pickface.demand.history.fitting import history_matrix, with_one_more_day
from pickface.demand.model import DemandModel
from pickface.reader.distributions import family_of, weekly_of
from pickface.reader.steps import customers_in_steps, demand_in_steps, matrix_in_steps
from pickface.runtime.arrays import Array, Flags, Ints
from pickface.schema.demand import AnyDistribution, Constant, Customer, History
from pickface.timeline import Timeline

NO_DEMAND = Constant(kind="constant", value=0)
KINDS = {"uniform_noise": UNIFORM_NOISE, "equality_probability": EQUALITY, "normal_correlation": NORMAL}

Specs = Sequence[AnyDistribution | History | None]


def read_demand(
    specs: Specs,
    customers: Sequence[Customer],
    skus: Sequence[str],
    timeline: Timeline,
    calendar: Calendar,
    out_of_stock: Flags | None = None,
    steps: Ints | None = None,
    past: Array | None = None,
) -> DemandModel:
    """`steps` is by item the number of them in a unit. The model counts steps. `past` is as for `read_site`."""
    if steps is not None and (steps > 1).any():
        specs = list(map(demand_in_steps, specs, steps.tolist()))
        customers = customers_in_steps(customers, dict(zip(skus, steps.tolist(), strict=True)))
    recorded = np.array([spec is not None and spec.kind == "history" for spec in specs])
    if past is None:
        past = history_matrix([spec.quantities for spec in specs if spec is not None and spec.kind == "history"])
    else:
        past = matrix_in_steps(past, None if steps is None else steps[recorded])
    stated = [spec or NO_DEMAND for spec in specs if spec is None or spec.kind != "history"]
    stated_rows = np.flatnonzero(~recorded)
    return DemandModel(
        stated=weekly_of(stated, stated_rows, timeline),
        recorded=recorded,
        past=_until_day_0(past, timeline),
        dependence=_dependence(stated, stated_rows, len(specs), timeline),
        customers=_customers(customers, skus, timeline),
        calendar=calendar,
        out_of_stock=out_of_stock,
        steps=steps,
    )


def _until_day_0(past: Array, timeline: Timeline) -> Array:
    """A history ends before the request's date. The wave in hand may be of the day before that, or the day after."""
    if timeline.days_on > 0:
        return with_one_more_day(past, np.full(len(past), np.nan))
    return past[:, :-1].copy() if timeline.days_on else past


def _days_since(spec: Customer, timeline: Timeline) -> int:
    if spec.days_since_last is None:
        return UNKNOWN_GAP
    return max(spec.days_since_last + timeline.days_on, 0) or CAME_TODAY


def _dependence(specs: Sequence[AnyDistribution], rows: Ints, items: int, timeline: Timeline) -> Dependence:
    found = Dependence(np.full(items, NONE), np.full(items, UNKNOWN), *np.zeros((3, items)))
    for place in itertools.compress(itertools.count(), map(operator.attrgetter("dependence"), specs)):
        spec, row = specs[place], rows[place]
        if (given := spec.dependence) and given.correlation:
            found.kind[row], found.correlation[row] = KINDS[given.kind], given.correlation
            found.last_demand[row] = UNKNOWN if given.last_demand is None or timeline.days_on else given.last_demand
            found.centre[row], found.sd[row] = getattr(spec, "mean", 0), getattr(spec, "sd", 0)
    return found


def _customers(specs: Sequence[Customer], skus: Sequence[str], timeline: Timeline) -> Customers:
    row_of = {sku: row for row, sku in enumerate(skus)} if specs else {}
    items = np.array([row_of[sku] for spec in specs for sku in spec.orders], dtype=np.int64)
    return Customers(
        ids=[spec.id for spec in specs],
        days_since=np.array([_days_since(spec, timeline) for spec in specs], dtype=np.int64),
        gaps=family_of([spec.interarrival for spec in specs]),
        lines=np.array([len(spec.orders) for spec in specs], dtype=np.int64),
        line_item=items,
        orders=weekly_of(
            [order for spec in specs for order in spec.orders.values()], items, timeline, lands_whole=True
        ),
    )
