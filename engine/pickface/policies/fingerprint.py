"""A hash of all that determines a policy's levels, and of nothing else."""

import hashlib
import json
from typing import Any

from pickface.schema.demand import History
from pickface.schema.policies import PolicyRequest
from pickface.site import COST_NAMES, default_costs

# Raise this when a change to the methods gives other levels. Stored policies keep their ids, and stay readable.
EDITION = 1
FACE = ("sku", "capacity", "pack_size")
TODAY = ("on_hand", "allocated", "incoming", "open_orders", "bulk_stock")


def policy_id_of(request: PolicyRequest) -> str:
    warehouse, from_today = request.warehouse, request.method not in ("exact", "heuristic", "local_search")
    defaults, hidden = default_costs(warehouse), {} if from_today else {"dependence": {"last_demand"}}
    items = [
        [
            [getattr(item, name) for name in FACE + TODAY * from_today],
            item.capacity if item.fill_to is None else item.fill_to,
            [float(defaults[name] if (cost := getattr(item, name)) is None else cost) for name in COST_NAMES],
            item.demand and item.demand.model_dump_json(exclude=hidden, exclude_none=True),
        ]
        for item in sorted(warehouse.items, key=lambda item: item.sku)
    ]
    customers = [
        each.model_dump(exclude={"id"} if from_today else {"id", "days_since_last"}) for each in warehouse.customers
    ]
    fitted = any(isinstance(item.demand, History) for item in warehouse.items)
    closed = [(day - request.date).days for day in warehouse.closed_dates if request.date]
    parts: list[Any] = [
        EDITION,
        request.method,
        request.optimize_staff,
        warehouse.shortage,
        items,
        customers,
        _labour(request),
    ]
    if request.date and (fitted or (from_today and warehouse.needs_date())):
        parts += [request.date.weekday(), sorted({day for day in closed if (fitted if day < 0 else from_today)})]
    if from_today:
        options = request.model_dump(
            exclude={"date", "warehouse", "seed", *["time_limit"] * (request.method == "robust")}
        )
        parts += [options, request.seed if request.method == "stochastic_program" and not request.tree else None]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def _labour(request: PolicyRequest) -> Any:
    if (labour := request.warehouse.labour) is None:
        return None
    if request.optimize_staff:
        return labour.model_dump(exclude={"staff"})
    if request.method in ("heuristic", "robust"):
        return labour.model_dump(include={"staff", "staff_by_weekday"})
    return labour.model_dump(exclude=None if request.method == "stochastic_program" else {"staff_cost"})
