"""The restocks as tasks: a line for each face that gets some packs."""

import functools
from typing import Any

import numpy as np

from pickface.deciders.protocol import Decision
from pickface.questions.decide import reasons
from pickface.questions.decide.references import line_for
from pickface.questions.decide.routes import fetches_of
from pickface.reader.items import Items
from pickface.runtime.arrays import Array, Floats, expand
from pickface.site.projection import at_risk
from pickface.site.situation import Situation


def tasks_of(items: Items, now: Situation, decision: Decision, risk: Floats) -> list[Any]:
    order, saving, warehouse, places = decision.order, decision.saving, items.warehouse, items.places
    ahead = ~at_risk(risk) & (saving is not None and saving > 0)
    occasion = np.where(ahead, reasons.AHEAD, "").astype(object)
    for flags, words in ((decision.on_the_way, reasons.ON_THE_WAY), (decision.interval_is_up, reasons.INTERVAL_IS_UP)):
        if flags is not None:
            occasion[flags & ~at_risk(risk)] = words
    if saving is None:
        saving = now.saving_now(decision.quantity)
    if order is None:
        chosen = np.flatnonzero(decision.quantity)
        order = chosen[np.argsort(-saving[chosen], kind="stable")]
    standings, moved = reasons.standings(items, now, order, risk), places.spread(decision.quantity)

    restock, rank = expand(places.counts[order])
    faces = places.emptiest_first[places.first[order][restock] + rank]
    restock, faces = restock[moved[faces] > 0], faces[moved[faces] > 0]
    rows, lines = order[restock], np.bincount(restock)[restock]
    packs, timing = moved[faces] // items.pack_size[rows], items.minutes
    minutes = timing.restock[rows] / lines + timing.per_pack[rows] * packs
    timed, crews = timing.stated | timing.counted, [crew.id for crew in warehouse.crews or []]
    lengths = np.where(timed[rows], minutes.round(9), np.array(None))
    columns: list[Array] = [restock, rows, faces - places.first[rows], packs, items.in_units(rows, moved[faces]), lines]
    columns += [saving[rows].round(6), occasion[rows], lengths, items.crew[rows], now.faces.lead_time[rows]]
    fetches = fetches_of(items, decision.quantity, rows, moved[faces])
    arrival = functools.cache(now.timeline.by_day.date)
    return [
        line_for(
            items.rows[row],
            place,
            packs=count,
            quantity=quantity,
            priority=priority,
            expected_saving=saved,
            reason=standings[number] + (reasons.lands_in(lead) or why) + reasons.spread_over(together),
            crew=crews[crew] if crews else None,
            minutes=length,
            unit=items.rows[row].unit,
            lead_time=lead,
            arrives=arrival(lead),
            sources=fetches[priority - 1],
        )
        for priority, (number, row, place, count, quantity, together, saved, why, length, crew, lead) in enumerate(
            zip(*(column.tolist() for column in columns), strict=True), start=1
        )
    ]
