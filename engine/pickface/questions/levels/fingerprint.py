"""A hash of all that determines a policy's levels, and of nothing else."""

import hashlib
import json
import math
from typing import Any

from pickface.demand.history.fitting import FITTED_DAYS, days_read
from pickface.reader.calendar import holidays_of
from pickface.reader.items import COST_NAMES, Items, default_costs
from pickface.schema.deciders import RobustOptions
from pickface.schema.demand import History
from pickface.schema.items import ASSUMED_MINUTES, Item
from pickface.schema.labour import Labour
from pickface.schema.policies import PolicyRequest
from pickface.tuning import calendar as tuning
from pickface.tuning import forecast

# Raise it when a change gives other levels. Stored policies keep their ids, and stay readable.
EDITION = 4


def policy_id_of(request: PolicyRequest, hurried_outcome: Any = None) -> str:
    """Levels that a time limit cut short are hashed too, so that they never stand in for the finished ones."""
    warehouse, from_today = request.warehouse, request.method not in ("exact", "heuristic", "local_search")
    by_sku = sorted(zip(warehouse.items, warehouse.crew_places(), strict=True), key=lambda pair: pair[0].sku)
    defaults, fitted = default_costs(warehouse), any(isinstance(item.demand, History) for item in warehouse.items)
    parts = {
        "method": [EDITION, request.method, request.optimize_staff, hurried_outcome],
        "site": [warehouse.shortage, warehouse.orders_known, warehouse.counted, warehouse.period],
        "items": [_item(item, request, crew, defaults, from_today) for item, crew in by_sku],
        "customers": [
            each.model_dump(exclude={"id"} if from_today else {"id", "days_since_last"}) for each in warehouse.customers
        ],
        "crews": [[getattr(crew, "id", None), _labour(crew, request)] for crew in warehouse.labours],
        "waves": [wave.model_dump() for wave in warehouse.waves or ()],
        "calendar": _calendar(request),
    }
    if request.date and (fitted or (from_today and warehouse.needs_date())):
        first, last = -FITTED_DAYS * fitted, _days_ahead(request)
        parts["days"] = [
            request.date.weekday(),
            sorted({day for day in request.timeline.closed if first <= day < last}),
        ]
    if fitted:
        parts["histories"] = [request.timeline.days_on, _silent_and_empty(request)]
    if from_today:
        opened = [str(each) for each in (request.date, *sorted(warehouse.open_dates)) if warehouse.open_dates]
        parts["today"] = [request.time, opened, request.model_dump(include=_options(request))]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def _item(item: Item, request: PolicyRequest, crew: int, defaults: dict[str, float], from_today: bool) -> list[Any]:
    warehouse = request.warehouse
    rates = [
        float(defaults.get(name, 0) if (own := getattr(item, name)) is None else own)
        for name in (*COST_NAMES, "lead_time", "count_sd")
    ]
    timed = warehouse.labours and warehouse.labours[crew].minutes_per_worker
    return [
        [item.sku, item.pack_size, item.step, crew],
        [
            [face.capacity, face.capacity if face.fill_to is None else face.fill_to, face.blocked]
            for face in item.places
        ],
        rates if warehouse.counted == "daily" else rates[:-1],
        [float(warehouse.minutes_of(item, name)) for name in ASSUMED_MINUTES if timed],
        _demand(item, from_today),
        [[request.timeline.day_of(line.date), line.quantity] for line in item.future_orders or ()],
        _today(item, request) if from_today else None,
    ]


def _silent_and_empty(request: PolicyRequest) -> list[tuple[str, bool]]:
    """The items whose last days may have been a stock-out, and whether today's stock says that they were."""
    items = Items(request.warehouse, request.timeline)
    listed = zip(request.warehouse.items, items.empty.tolist(), items.out_of_stock.tolist(), strict=True)
    return sorted(
        (item.sku, out_of_stock)
        for item, empty, out_of_stock in listed
        if empty
        and isinstance(item.demand, History)
        and not any(item.demand.quantities[-forecast.SHORTEST_STOCK_OUT :])
    )


def _calendar(request: PolicyRequest) -> list[Any]:
    """Nothing unless the calendar bears on the request, so that its levels need not be set anew each day."""
    warehouse, closed = request.warehouse, sorted(request.timeline.closed)
    histories = {item.sku: item.demand.quantities for item in warehouse.items if isinstance(item.demand, History)}
    days = min(max(map(len, histories.values()), default=0) + request.timeline.days_on, days_read(len(histories)))
    long = days >= tuning.LEAST_WEEKS * request.timeline.days_in_a_week
    closing = sum(-days <= day < 0 for day in closed)
    demands = [item.demand for item in warehouse.items]
    demands += [order for customer in warehouse.customers for order in customer.orders.values()]
    daily = any(getattr(demand, "daily_factors", None) for demand in demands)
    if not (warehouse.holidays or warehouse.events or long or closing >= tuning.LEAST_CLOSED_DAYS or daily):
        return []
    earlier = {sku: quantities[-days - 1 : -FITTED_DAYS] for sku, quantities in histories.items()}
    events = sorted(
        json.dumps([each.name, str(each.start), str(each.last_day), sorted(each.skus or ()), each.factor])
        for each in warehouse.events
    )
    holidays = sorted(holidays_of(warehouse, request.timeline).items())
    return [str(request.date), request.time, closed, holidays, events, earlier]


def _today(item: Item, request: PolicyRequest) -> list[Any]:
    """Robust levels see only the stock that is free, and the orders. A tree's first restock needs room and bulk too."""
    if item.faces or item.blocked or request.method != "robust":
        stock = [[face.on_hand, face.incoming, face.allocated] for face in item.places]
        in_bulk = (
            item.bulk_stock if item.sources is None else [[each.quantity, str(each.expiry)] for each in item.sources]
        )
        dated = [str(request.date)] if item.sources else []
        return [stock, item.allocated, item.open_orders, in_bulk, item.max_today, *dated]
    on_hand = item.on_hand or 0
    there = (on_hand if request.warehouse.shortage == "backlog" else max(on_hand, 0)) + item.incoming
    allocated = min(item.allocated, max(there, 0))
    return [there - allocated, item.open_orders + item.allocated - allocated]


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


def _labour(labour: Labour, request: PolicyRequest) -> str:
    unused = {"staff": None} if labour.staff_by_weekday else {}
    labour = labour.model_copy(update=unused | ({} if labour.max_flex else {"flex_cost": 0.0}))
    on_a_tree = request.method == "stochastic_program"
    hashed = set(Labour.model_fields) - (set() if on_a_tree else {"committed", "flex_on_duty"})
    hashed -= set() if on_a_tree and labour.committed_by_worker else {"committed_by_worker"}
    if request.optimize_staff:
        return labour.model_dump_json(include=hashed - {"staff"})
    if request.method in ("heuristic", "robust"):
        if request.warehouse.orders_known:  # The reserve comes from a trial with the crew.
            return labour.model_dump_json(include=hashed)
        day = {"minutes_per_worker", "max_flex"} if labour.minutes_per_worker else set()  # It can limit a fill_to.
        return labour.model_dump_json(include={"staff", "staff_by_weekday", "late_chance", *day})
    return labour.model_dump_json(include=hashed if on_a_tree else hashed - {"staff_cost"})
