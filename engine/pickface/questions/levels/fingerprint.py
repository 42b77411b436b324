"""A hash of all that determines a policy's levels, and of nothing else."""

import hashlib
import json
import math
from collections.abc import Iterator
from typing import Any

from pickface.demand.history.fitting import FITTED_DAYS
from pickface.reader.items import COST_NAMES, default_costs
from pickface.schema.deciders import RobustOptions
from pickface.schema.demand import History
from pickface.schema.items import ASSUMED_MINUTES, Item
from pickface.schema.labour import Labour
from pickface.schema.policies import PolicyRequest

# Raise one when a change gives other levels: to any method, to the forecast, or to the methods that start from today's
# stock. Stored policies keep their ids, and stay readable.
EDITION, FORECAST_EDITION, FROM_TODAY_EDITION = 1, 2, 2
FACE = ("sku", "capacity", "pack_size")


def policy_id_of(request: PolicyRequest, hurried_outcome: Any = None) -> str:
    """Levels that a time limit cut short are hashed too, so that they never stand in for the finished ones."""
    warehouse, from_today = request.warehouse, request.method not in ("exact", "heuristic", "local_search")
    defaults = default_costs(warehouse)
    items = [
        [
            [
                *(getattr(item, name) for name in FACE),
                *(_today(item, request) if from_today and not item.faces else []),
            ],
            item.capacity if item.fill_to is None else item.fill_to,
            [float(defaults[name] if (cost := getattr(item, name)) is None else cost) for name in COST_NAMES],
            _demand(item, from_today),
            *_faces_and_work(item, request, crew, from_today),
        ]
        for item, crew in sorted(
            zip(warehouse.items, warehouse.crew_places(), strict=True), key=lambda pair: pair[0].sku
        )
    ]
    customers = [
        each.model_dump(exclude={"id"} if from_today else {"id", "days_since_last"}) for each in warehouse.customers
    ]
    fitted = any(isinstance(item.demand, History) for item in warehouse.items)
    closed = (timeline := request.timeline).closed
    parts: list[Any] = [
        EDITION,
        request.method,
        request.optimize_staff,
        warehouse.shortage,
        items,
        customers,
        [[crew.id, _labour(crew, request)] for crew in warehouse.crews]
        if warehouse.crews
        else _labour(warehouse.labour, request),
    ]
    if request.date and (fitted or (from_today and warehouse.needs_date())):
        first, last = -FITTED_DAYS * fitted, _days_ahead(request)
        parts += [request.date.weekday(), sorted({day for day in closed if first <= day < last})]
    if fitted:
        parts.append(FORECAST_EDITION)
    if from_today:
        parts += [FROM_TODAY_EDITION, request.model_dump(include=_options(request))]
    if warehouse.waves:
        parts += [
            [wave.model_dump() for wave in warehouse.waves],
            request.time if from_today else timeline.days_on * fitted,
        ]
    if warehouse.orders_known:
        parts.append("orders_known")
    if hurried_outcome:
        parts.append(hurried_outcome)
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def _today(item: Item, request: PolicyRequest) -> list[int | None]:
    """Robust levels see only the stock that is free, and the orders. A tree's first restock needs room and bulk too."""
    on_hand = item.on_hand or 0
    there = (on_hand if request.warehouse.shortage == "backlog" else max(on_hand, 0)) + item.incoming
    allocated = min(item.allocated, max(there, 0))
    seen: list[int | None] = [there - allocated, item.open_orders + item.allocated - allocated]
    return seen if request.method == "robust" else [*seen, allocated, item.bulk_stock]


def _faces_and_work(item: Item, request: PolicyRequest, crew: int, from_today: bool) -> Iterator[Any]:
    """Each only where it is given, so that a request without it keeps its id."""
    warehouse = request.warehouse
    if item.faces or item.blocked:
        names = ("capacity", "fill_to", "blocked", *(("on_hand", "incoming", "allocated") if from_today else ()))
        yield [[getattr(face, name) for name in names] for face in item.places]
        yield [item.allocated, item.open_orders, item.bulk_stock] if from_today else []
    if warehouse.crews:
        yield {"crew": crew}
    if warehouse.labours and warehouse.labours[crew].minutes_per_worker:
        yield {name: float(warehouse.minutes_of(item, name)) for name in ASSUMED_MINUTES}


def _demand(item: Item, from_today: bool) -> Any:
    if isinstance(item.demand, History):
        return item.demand.quantities[-FITTED_DAYS:]
    hidden = {} if from_today else {"dependence": {"last_demand"}}
    return item.demand and item.demand.model_dump_json(exclude=hidden, exclude_none=True)


def _days_ahead(request: PolicyRequest) -> float:
    """How far a closed day can lie ahead and still bear on the levels."""
    return {"robust": request.horizon, "stochastic_program": math.inf}.get(request.method, 0)


def _options(request: PolicyRequest) -> set[str]:
    if request.method == "robust":
        return set(RobustOptions.model_fields)
    return {"gap", "time_limit", *(["tree"] if request.tree else ["branching", "sampling", "end_value", "seed"])}


def _labour(labour: Labour | None, request: PolicyRequest) -> Any:
    if labour is None:
        return None
    unused = {"staff": None} if labour.staff_by_weekday else {}
    labour = labour.model_copy(update=unused | ({} if labour.max_flex else {"flex_cost": 0.0}))
    on_a_tree, hashed = request.method == "stochastic_program", set(Labour.model_fields)
    if not labour.minutes_per_worker:
        hashed.remove("minutes_per_worker")
    if not (labour.committed and on_a_tree):
        hashed.remove("committed")
    if not (labour.flex_on_duty and on_a_tree):
        hashed.remove("flex_on_duty")
    if request.optimize_staff:
        return labour.model_dump(include=hashed - {"staff"})
    if request.method in ("heuristic", "robust"):
        if request.warehouse.orders_known:  # The reserve comes from a trial with the crew.
            return labour.model_dump(include=hashed)
        day = {"minutes_per_worker", "max_flex"} if labour.minutes_per_worker else set()  # It can limit a fill_to.
        return labour.model_dump(include={"staff", "staff_by_weekday", *day})
    return labour.model_dump(include=hashed if on_a_tree else hashed - {"staff_cost"})
