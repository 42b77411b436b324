"""Faces and their histories as a request's items, and the site's own rule."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Floats
from pickface_service.imports.cells.numbers import has_fractions, tidy
from pickface_service.imports.demand.histories import Histories
from pickface_service.imports.demand.spans import day_of
from pickface_service.imports.findings import Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.stock.bulk import sources_of
from pickface_service.imports.stock.count_dates import add_count_ages
from pickface_service.imports.stock.deliveries import on_order, settle_lead_times
from pickface_service.imports.stock.expiry import block_expired, expiries_in_bulk, possible_days
from pickface_service.imports.stock.face import IN_UNITS, NOT_USED, OF_A_FACE, Face, note
from pickface_service.imports.stock.volumes import add_sizing
from pickface_service.own_rule import own_rule

OF_THE_FILE = ("min", "replaces")
# A step is fine enough for the picks, and for the stock, once a day's picks take so many.
STEPS_A_DAY = 5, 100
SMALL_FACE = 10  # Whole units would hardly fill one that holds fewer, so its pack is a step.
MEASURED = (*IN_UNITS, "pack_size", "min_capacity", "max_capacity")
CLOSED = "This face sells, but a capacity of 0 closes it. If 0 means not set, correct it or set capacity_days"


def _size_faces(faces: Sequence[Face], histories: Histories, days: float, findings: Findings) -> None:
    """A face holds at least one pack above its own min."""
    unsized = [(row, face.values) for row, face in enumerate(faces) if "capacity" not in face.faces[0].values]
    for row, values in unsized:
        least = max(values.get("pack_size", 1) + max(values.get("min", 0), 0), values.get("fill_to", 0))
        values["capacity"] = min(max(math.ceil(days * histories.daily_mean(row) - 1e-9), least), limits.UNITS)
    if unsized:
        findings.warn("faces", Note.CAPACITY_IN_DAYS, [values["sku"] for _, values in unsized], days=days)


def _price_shortages(faces: Sequence[Face], histories: Histories, options: ImportOptions) -> None:
    """A face without lines gets the default cost if there is one, and else that of the site's mean line."""
    if options.bulk_trip_cost is None or (lines := histories.mean_lines) is None:
        return
    if options.bulk_pick_cost is None:
        lines = np.where(np.isnan(lines), np.nanmean(lines) if np.any(lines > 0) else 1, lines)
    for face, line in zip(faces, lines.tolist(), strict=True):
        if line > 0:
            face.values.setdefault("bulk_pick_cost", min(float(f"{options.bulk_trip_cost / line:.9g}"), limits.COST))


def _note_oddities(items: Sequence[Face], histories: Histories, findings: Findings) -> None:
    faces = [face for item in items for face in item.faces]
    shut = ((row, item) for row, item in enumerate(items) if not any(face.values["capacity"] for face in item.faces))
    closed = [item for row, item in shut if histories.daily_mean(row)]
    note(closed, "capacity", CLOSED, "It is never restocked")
    over = [face for face in faces if face.values["on_hand"] > face.values["capacity"]]
    note(over, "on_hand", "The stock is above the capacity", "It is planned as it is")
    under = [face for face in faces if face.values["on_hand"] < 0 and face.table.options.holds != "waste"]
    note(under, "on_hand", "The stock is negative", "The face counts as empty")
    eager = [face for face in faces if face.values.get("min", 0) > face.values["capacity"] > 0]
    note(eager, "min", "The min is above the capacity", "Your rule restocks it whenever a pack fits")
    if 0 < len(unruled := [item.values["sku"] for item in items if _min_of(item) is None]) < len(items):
        findings.warn("faces", Note.NO_MIN, unruled)
    overfilled = [face for face in faces if face.values.get("fill_to", 0) > face.values["capacity"]]
    note(overfilled, "fill_to", "The fill_to is above the capacity", NOT_USED.format("fill_to"))
    for face in overfilled:
        del face.values["fill_to"]


def _decimals(values: Floats) -> int:
    return next((count for count in range(6) if not has_fractions(values[None] * 10**count)[0]), 6)


def _set_step(item: Face, sold: Floats, dated: Sequence[float]) -> None:
    """For an item with fractions: a power of ten that gives them exactly, or else is fine enough."""
    records, day = [face.values for face in (item, *item.parts)], sold.mean() if len(sold) else 1
    for values in records:
        values |= {name: tidy(values[name]) for name in MEASURED if name in values}
    stock = np.array([[*(values.get(name, 0) for name in MEASURED), *dated] for values in records])
    if not (_decimals(sold) or _decimals(stock)):
        return
    enough = [math.ceil(math.log10(steps / day)) for steps in STEPS_A_DAY]
    pack = _decimals(np.array([item.values.get("pack_size", 1)]))
    decimals = max(min(_decimals(sold), enough[0]), min(_decimals(stock), enough[1]), pack)
    most = int(math.log10(limits.UNITS / max(np.abs(stock).sum(axis=0).max(), 1)))
    item.values["step"] = step = tidy(10 ** -min(decimals, max(most, 0)))
    if "pack_size" in item.values or 0 < sum(face.values["capacity"] for face in item.faces) < SMALL_FACE:
        item.values["pack_size"] = max(item.values.get("pack_size", 0), step)


def _dated(item: Face, row: int, histories: Histories) -> dict[str, list[dict[str, Any]]]:
    """Where the stock list gives today's orders, today's lines are taken to be the same ones."""
    told = histories.date.toordinal() * any(
        face.values.get(name) for face in (item, *item.parts) for name in ("open_orders", "allocated")
    )
    orders = {day: units for day, units in histories.orders.get(row, {}).items() if day != told}
    by_day = {"on_order": on_order(item, histories.date, histories.stride), "future_orders": orders}
    return {
        name: [{"date": str(day_of(day)), "quantity": tidy(units[day])} for day in sorted(units)]
        for name, units in by_day.items()
        if units
    }


def items_of(faces: Sequence[Face], histories: Histories) -> list[dict[str, Any]]:
    options, findings = faces[0].table.options, faces[0].table.findings
    if options.capacity_days:
        _size_faces(faces, histories, options.capacity_days, findings)
    _price_shortages(faces, histories, options)
    _note_oddities(faces, histories, findings)
    add_sizing(faces, findings)
    add_count_ages(faces, histories.date, histories.stride)
    settle_lead_times(faces, histories.stride)
    places, bulk = [face for item in faces for face in item.faces], [row for item in faces for row in item.bulk]
    block_expired(places, days := possible_days(places + bulk, options), histories.date, findings)
    expiries = expiries_in_bulk(bulk, days, findings)
    for row, (face, fractional) in enumerate(zip(faces, histories.fractional.tolist(), strict=True)):
        dated = _dated(face, row, histories) if face.deliveries or row in histories.orders else {}
        units = [line["quantity"] for lines in dated.values() for line in lines]
        if fractional or face.parts or float in map(type, [*face.values.values(), *units]):
            _set_step(face, histories.totals[row][histories.totals[row] > 0], units)
        face.values |= dated | ({"sources": sources_of(face, expiries)} if face.bulk else {})
    items = []
    for face, history in zip(faces, histories.lists(), strict=True):
        items.append(item := face.values | {"demand": {"kind": "history", "quantities": history}})
        for name in OF_THE_FILE:
            item.pop(name, None)
        if face.parts:
            own = [name for name in OF_A_FACE if name not in OF_THE_FILE]
            item["faces"] = [{name: part.values[name] for name in own if name in part.values} for part in face.parts]
    return items


def _min_of(item: Face) -> float | None:
    mins = [face.values["min"] for face in item.faces if "min" in face.values]
    return min(max(sum(mins), 1 - limits.UNITS), limits.UNITS - 1) if mins else None


def current_policy(items: Sequence[Face], orders_known: bool) -> dict[str, Any] | None:
    """A WMS restocks at or below its min, and a policy below its level."""
    mins = [(item.values, _min_of(item)) for item in items]
    levels = {values["sku"]: tidy(least + values.get("step", 1)) for values, least in mins if least is not None}
    return own_rule(levels, orders_known) if levels else None
