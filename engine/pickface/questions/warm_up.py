"""Compiling every kernel, or loading it from its cache, before a process forks. What a fork compiles is lost with it.

Work that does not fork needs none of this: each kernel is compiled when it is first called.
"""

import datetime
import functools
from dataclasses import replace

import numba
import numpy as np

from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.deciders.lookahead.unseen.decider import UnseenDecider
from pickface.deciders.lookahead.weekly import WeeklyLookahead
from pickface.deciders.robust import worst_case
from pickface.deciders.robust.sets import Uncertainty, box_of, face_set
from pickface.min_max.cycles import EXACT
from pickface.min_max.long_run import LongRun
from pickface.min_max.on_position import PositionLongRun
from pickface.reader.room import SiteSpace
from pickface.reader.site import read_site
from pickface.runtime.collector import collector_paused
from pickface.runtime.deadline import Deadline
from pickface.schema.capacities import CapacityRequest
from pickface.schema.warehouse import Warehouse
from pickface.site.allocator import allocate_in_order
from pickface.site.labour import Shift
from pickface.site.situation import Situation
from pickface.tuning import lookahead

LONG_ENOUGH = 3_600
DAY = datetime.date(2026, 3, 2)


@functools.cache
def warm_up() -> None:
    if numba.config.DISABLE_JIT:
        return
    allocate_in_order(Shift(1, 1.0), np.ones(1), np.arange(1), np.zeros(1))
    _warm_lookahead()
    _warm_uncertainty()
    _warm_solver()
    _warm_policies()
    _warm_sizes()


def _small_warehouse(pairs: int = 3) -> Warehouse:
    count, table = {"kind": "poisson", "mean": 3}, {"kind": "uniform", "low": 1, "high": 2}
    items = [
        {"sku": str(row), "on_hand": 0, "capacity": 5, "demand": each}
        for row, each in enumerate([count, table] * pairs)
    ]
    items[-1]["demand"] = {"kind": "history", "quantities": [1, 2] * 200}
    items[1]["capacity"] = 10_000  # A coarse grid.
    customers = [{"id": "one", "interarrival": table, "orders": {"0": count}}]
    labour = {"staff": 1, "restocks_per_worker": 1}
    events = [{"name": "sale", "start": DAY - datetime.timedelta(9)}]
    return Warehouse.model_validate({"items": items, "labour": labour, "customers": customers, "events": events})


def _small_site(pairs: int = 3) -> Situation:
    return read_site(_small_warehouse(pairs), DAY).now


def _uncertain_site(counted: str) -> Situation:
    site = _small_warehouse().model_dump()
    site["labour"]["late_chance"], site["defaults"]["count_sd"], site["items"][0]["count_age"] = 0.1, 1, 2
    site["items"][0]["demand"]["dependence"] = {"kind": "equality_probability", "correlation": 0.5}
    return read_site(Warehouse.model_validate(site | {"counted": counted}), DAY).now


def _distant_site() -> Situation:
    now = _small_site()
    return replace(now, faces=replace(now.faces, lead_time=now.faces.lead_time + 1))


def _knowing(now: Situation) -> Situation:
    return replace(now, orders_known=True, open_orders=now.stock.level + 1)


def _warm_lookahead() -> None:
    late = _uncertain_site("daily")
    for now in (_small_site(), _knowing(_small_site(lookahead.MANY_STATES)), late, _knowing(late), _distant_site()):
        LookaheadDecider(3, explaining=True).decide(now, Deadline(LONG_ENOUGH), np.random.default_rng(0))


def _warm_uncertainty() -> None:
    UnseenDecider(3, explaining=True).decide(
        _uncertain_site("at_restock"), Deadline(LONG_ENOUGH), np.random.default_rng(0)
    )


def _warm_solver() -> None:
    with collector_paused():
        from pickface.deciders.robust import decider  # noqa: F401  Loads HiGHS.
        from pickface.deciders.stochastic_program import arcs, hedging, pricing, program, search  # noqa: F401

    now, deadline = _small_site(), Deadline(LONG_ENOUGH)
    tree = now.sample_tree([2, 2], "random", np.random.default_rng(0))
    _, end_values = LookaheadDecider(None, explaining=False).first_plan(now, 2, deadline)
    listed = arcs.list_arcs(now.faces, now.stock, tree, end_values.at(tree.layers[-1]))
    for each in (now, _knowing(now)):
        WeeklyLookahead().decide(each, deadline, np.random.default_rng(0))
    whole = program.Program(listed, tree, now.crew.over(0, 2))
    priced = pricing.find_prices(whole, 0.0, deadline)
    pricing.undecided_arcs(whole, priced)
    whole.cost(priced.restocks)
    whole.root_saving(priced.restocks)
    hedging.Hedging(whole, tree).plan()
    uncertainty = Uncertainty("budget", 1.0, 0.9, 2)
    problem = face_set(now, 0, box_of(now, uncertainty), uncertainty, 5, 1e6)
    worst_case.of_schedules(problem, worst_case.refill_of(now, 0, 5), 0, 5)
    worst_case.of_levels(problem, worst_case.refill_of(now, 0, 5), np.arange(2), np.ones(2, dtype=bool), 0)


def _warm_policies() -> None:
    LongRun(_uncertain_site("daily")).best(np.zeros(1), EXACT)
    PositionLongRun(_distant_site()).best(np.zeros(1), EXACT)


def _warm_sizes() -> None:
    from pickface.face_sizes.advice import advise

    request = CapacityRequest(date=DAY, warehouse=_small_warehouse(), max_changes=0)
    site = read_site(request.warehouse, DAY)
    advise(site.now, SiteSpace(request, site).room, lambda share: None)
