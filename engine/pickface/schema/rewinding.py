"""Taking out of a site what holds only today, and setting it back so that the end of its histories can be replayed."""

import datetime
from collections.abc import Iterator
from typing import Any, TypeVar

from pickface.runtime import limits
from pickface.runtime.errors import Problem
from pickface.schema.demand import History
from pickface.schema.fields import Model
from pickface.schema.items import DATED, Item, Source
from pickface.schema.warehouse import Warehouse

OF_TODAY = {
    "open_orders",
    "allocated",
    "incoming",
    "bulk_stock",
    "sources",
    "max_today",
    "committed",
    "committed_by_worker",
    "flex_on_duty",
    *DATED,
}

Part = TypeVar("Part", bound=Model)


def _past(item: Item) -> list[float | None]:
    assert isinstance(item.demand, History)
    return item.demand.quantities


def rewinding_problems(warehouse: Warehouse, days: int) -> Iterator[Problem]:
    for index, item in enumerate(warehouse.items):
        if not isinstance(item.demand, History):
            yield Problem(f"warehouse.items[{index}].demand", "With replay_days, every item needs a history", item.sku)
            return
    if warehouse.customers:
        yield Problem("warehouse.customers", "With replay_days, their orders belong in the items' histories")
    if days >= (longest := max(len(_past(item)) for item in warehouse.items)):
        yield Problem("replay_days", f"The histories cover {longest:,} days. Replay fewer, so that some are left")


def last_days(warehouse: Warehouse, days: int) -> dict[str, list[Any]]:
    """By sku. The days before an item's history began are unknown."""
    return {item.sku: ([None] * days + _past(item))[-days:] for item in warehouse.items}


def _at_rest(part: Part, **changes: Any) -> Part:
    """Without what holds only today."""
    given, fields = vars(part), type(part).model_fields
    changes = {name: fields[name].default for name in OF_TODAY if name in given} | changes
    changes |= {name: list(map(_at_rest, given[name])) for name in ("faces", "crews") if given.get(name)}
    if given.get("labour"):
        changes["labour"] = _at_rest(given["labour"])
    return part.model_copy(update=changes)


def without_blocked(part: Part) -> Part:
    given = vars(part)
    changes: dict[str, Any] = {
        name: list(map(without_blocked, given[name])) for name in ("items", "faces") if given.get(name)
    }
    if given.get("blocked"):
        changes |= {"blocked": 0, "on_hand": max(given["on_hand"] - given["blocked"], 0)}
    return part.model_copy(update=changes) if changes else part


def _never_running_out(item: Item) -> list[Source] | None:
    """Today's lots say nothing of that day's, but their places still show where the item is fetched."""
    plenty = {"quantity": round(limits.UNITS * (item.step or 1)), "expiry": None}
    return [source.model_copy(update=plenty) for source in item.sources or ()] or None


def rewound(warehouse: Warehouse, days: int) -> Warehouse:
    """Nobody recorded the stock of that day, so it is today's."""
    stride = warehouse.timeline_at(None, None).stride
    items = [
        _at_rest(
            item,
            demand=History.model_construct(kind="history", quantities=_past(item)[:-days]),
            sources=_never_running_out(item),
            last_restocked=item.last_restocked and item.last_restocked - datetime.timedelta(days * stride),
        )
        for item in without_blocked(warehouse).items
    ]
    return _at_rest(warehouse, items=items)
