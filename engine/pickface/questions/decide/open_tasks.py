"""What to do about the restock tasks that are already open."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pickface.demand.distribution import Rows
from pickface.questions.decide.reasons import chance_in_words
from pickface.reader.items import Items
from pickface.schema.decide import Advice
from pickface.site.projection import Projection, at_risk
from pickface.site.situation import Situation


class Advised(NamedTuple):
    row: int
    place: int  # Among the item's faces.
    incoming: int
    advice: Advice
    reason: str


def advise(items: Items, now: Situation) -> list[Advised]:
    """A task that is needed today is hurried even if it does not fit yet, since the picks make room.

    Of one item's tasks, each is judged as if those to its earlier faces had arrived.
    """
    places = items.places
    if not len(faces := np.flatnonzero(places.incoming)):
        return []
    rows, incoming, arriving = places.item[faces], places.incoming[faces], places.incoming * (places.capacity > 0)
    stock = now.stock.take(rows)
    without = Projection(now.faces.take(rows), stock.without(stock.incoming - places.before(arriving)[faces]), 0 * rows)
    risk = without.shortage_chance(Rows(now.period_demand, rows))
    room = np.maximum(places.capacity[faces] - places.there[faces] + incoming, 0)
    shut = np.where(items.capacity[faces] == 0, "the face is closed", "blocked stock fills the face")
    columns = incoming, room, risk, np.where(places.capacity[faces] == 0, shut, "")
    return [
        Advised(row, place, figures[0], *_advice(functools.partial(items.in_words, row), *figures))
        for row, place, *figures in zip(
            *(each.tolist() for each in (rows, faces - places.first[rows], *columns)), strict=True
        )
    ]


def _advice(units: Callable[[float], str], incoming: int, room: int, risk: float, shut: str) -> tuple[Advice, str]:
    if shut:
        return "cancel", f"These {units(incoming)} do not fit: {shut}"
    if at_risk(np.array(risk)):
        tight = f"; there is room for {units(room)} until picks make more" if incoming > room else ""
        return "hurry", f"{chance_in_words(risk)} without these {units(incoming)}{tight}"
    if incoming > room:
        return "cancel", f"These {units(incoming)} do not fit: there is room for {units(room)}"
    return "keep", f"These {units(incoming)} fit, and the face should last today without them"


def without_cancelled(now: Situation, advised: list[Advised]) -> Situation:
    """The situation as it is once the advice is followed."""
    cancelled = [each for each in advised if each.advice == "cancel"]
    if not cancelled:
        return now
    units = np.zeros_like(now.stock.level)
    for each in cancelled:
        units[each.row] += each.incoming
    return replace(now, stock=now.stock.without(units))
