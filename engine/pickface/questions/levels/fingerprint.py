"""A hash of all that determines a policy's levels, and of nothing else."""

import hashlib
import json
import math
from collections.abc import Iterator
from typing import Any

from pickface.demand.history.fitting import FITTED_DAYS, days_read
from pickface.reader.calendar import holidays_of
from pickface.reader.items import COST_NAMES, Items, default_costs
from pickface.schema.deciders import RobustOptions
from pickface.schema.demand import Customer, History
from pickface.schema.items import ASSUMED_MINUTES, Item
from pickface.schema.labour import Labour
from pickface.schema.policies import PolicyRequest
from pickface.timeline import DAYS_IN_A_WEEK
from pickface.tuning import calendar as tuning
from pickface.tuning import forecast

# Raise one when a change gives other levels: to any method, to the forecast, to the methods that start from today's
# stock, or to what is learned of the calendar. Stored policies keep their ids, and stay readable.
EDITION, FORECAST_EDITION, FROM_TODAY_EDITION, CALENDAR_EDITION = 2, 3, 2, 2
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
    customers = [_customer(each, from_today) for each in warehouse.customers]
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
        parts += [FORECAST_EDITION, _silent_and_empty(request)]
    if from_today:
        parts += [FROM_TODAY_EDITION, request.model_dump(include=_options(request))]
    if warehouse.waves:
        parts += [
            [wave.model_dump() for wave in warehouse.waves],
            request.time if from_today else timeline.days_on * fitted,
        ]
    if warehouse.open_dates and from_today:
        parts.append([str(each) for each in (request.date, *sorted(warehouse.open_dates))])
    if warehouse.orders_known:
        parts.append("orders_known")
    if warehouse.counted != "daily":
        parts.append(warehouse.counted)
    parts += _calendar(request)
    if hurried_outcome:
        parts.append(hurried_outcome)
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def _silent_and_empty(request: PolicyRequest) -> list[tuple[str, bool]]:
    """The items whose last days may have been a stock-out, and whether today's stock says that they were."""
    items = Items(request.warehouse)
    listed = zip(request.warehouse.items, items.empty.tolist(), items.out_of_stock.tolist(), strict=True)
    return sorted(
        (item.sku, out_of_stock)
        for item, empty, out_of_stock in listed
        if empty
        and isinstance(item.demand, History)
        and not any(item.demand.quantities[-forecast.SHORTEST_STOCK_OUT :])
    )


def _customer(customer: Customer, from_today: bool) -> dict[str, Any]:
    fields = customer.model_dump(exclude={"id"} if from_today else {"id", "days_since_last"})
    for distribution in (fields["interarrival"], *fields["orders"].values()):
        if distribution["daily_factors"] is None:
            del distribution["daily_factors"]
    return fields


def _calendar(request: PolicyRequest) -> list[Any]:
    """Nothing unless the calendar bears on the request, so that any other keeps its id."""
    warehouse, closed = request.warehouse, sorted(request.timeline.closed)
    histories = {item.sku: item.demand.quantities for item in warehouse.items if isinstance(item.demand, History)}
    days = min(max(map(len, histories.values()), default=0) + request.timeline.days_on, days_read(len(histories)))
    long, closing = days >= tuning.LEAST_WEEKS * DAYS_IN_A_WEEK, sum(-days <= day < 0 for day in closed)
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
    return [CALENDAR_EDITION, str(request.date), request.time, closed, holidays, events, earlier]


def _today(item: Item, request: PolicyRequest) -> list[float | None]:
    """Robust levels see only the stock that is free, and the orders. A tree's first restock needs room and bulk too."""
    on_hand = item.on_hand or 0
    there = (on_hand if request.warehouse.shortage == "backlog" else max(on_hand, 0)) + item.incoming
    allocated = min(item.allocated, max(there, 0))
    seen: list[float | None] = [there - allocated, item.open_orders + item.allocated - allocated]
    return seen if request.method == "robust" else [*seen, allocated, item.bulk_stock]


def _faces_and_work(item: Item, request: PolicyRequest, crew: int, from_today: bool) -> Iterator[Any]:
    """Each only where it is given, so that a request without it keeps its id."""
    warehouse = request.warehouse
    if item.step:
        yield {"step": item.step}
    if item.faces or item.blocked:
        names = ("capacity", "fill_to", "blocked", *(("on_hand", "incoming", "allocated") if from_today else ()))
        yield [[getattr(face, name) for name in names] for face in item.places]
        yield [item.allocated, item.open_orders, item.bulk_stock] if from_today else []
    if item.max_today is not None and request.method == "stochastic_program":
        yield {"max_today": item.max_today}
    sd = warehouse.defaults.count_sd if item.count_sd is None else item.count_sd
    if sd and warehouse.counted == "daily":
        yield {"count_sd": float(sd)}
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
    if not labour.late_chance:
        hashed.remove("late_chance")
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
        return labour.model_dump(include={"staff", "staff_by_weekday", *day, *hashed & {"late_chance"}})
    return labour.model_dump(include=hashed if on_a_tree else hashed - {"staff_cost"})
