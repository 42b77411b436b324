"""From recorded demand to what is picked in a replay."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pickface.demand.model import DemandModel
from pickface.notes import Note
from pickface.reader.site import Site, read_site
from pickface.runtime.arrays import Flags, Floats
from pickface.schema.simulation import SimulationRequest
from pickface.simulator.world import Record
from pickface.timeline import DAYS_IN_A_WEEK

# Stands in for the date of a request that needs none.
ANY_MONDAY = datetime.date(2001, 1, 1)


def read_replay(request: SimulationRequest, replay: Mapping[str, Sequence[Any]]) -> tuple[Site, Record]:
    """A day of which nothing is known is left out, as if the site had been closed."""
    warehouse, date, unknown = request.warehouse, request.date, request.unknown_days
    waves = 1 if request.replays_whole_days else warehouse.waves_in_a_day
    recorded = _as_array([replay[sku][: request.day_count] for sku in warehouse.each("sku")], waves)
    if unknown:
        date = date or ANY_MONDAY
        left_out = [date + datetime.timedelta(day * request.timeline.stride) for day in unknown]
        warehouse = warehouse.model_copy(update={"closed_dates": [*warehouse.closed_dates, *left_out]})
    site = read_site(warehouse, date, request.time, with_picks=np.flatnonzero((recorded > 0).any(axis=(0, 2))).tolist())
    recorded = np.rint(recorded * site.items.steps[:, None, None])
    model, timeline, rng = site.now.demand, site.now.timeline, np.random.default_rng(request.seed)
    notices = [Note.REPLAY_DAYS_LEFT_OUT.notice(unknown=len(unknown), days=request.day_count)] if unknown else []
    if waves < warehouse.waves_in_a_day:
        recorded = drawn_into_waves(recorded[:, :, 0], model, rng)
        notices.append(Note.REPLAY_WAVES_DRAWN.notice())
    is_open = ~timeline.by_day.are_closed(np.arange(request.day_count))
    picked, drawn = _with_gaps_drawn(recorded, is_open, model.has_begun, rng)
    unseen = np.sum(recorded >= 0, axis=(1, 2)) == 0
    notices += site.about_faces({Note.REPLAY_DAYS_DRAWN: drawn, Note.REPLAY_ITEMS_LEFT_OUT: unseen})

    def by_period(units: Floats) -> Floats:
        periods = (units * is_open[:, None]).reshape(len(units), -1).T[timeline.first_wave :]
        periods[0] = np.rint(periods[0] * (1 - timeline.gone))
        return periods

    record = Record(np.nan_to_num(by_period(picked)).astype(np.int64), by_period(recorded))
    site = _without_later_orders_never_picked(replace(site, notices=[*site.notices, *notices]), record)
    return _without_orders_never_picked(site, record.seen[0]), record


def _as_array(records: Sequence[Sequence[Any]], waves: int) -> Floats:
    """By item, day and wave. NaN is unknown."""
    if waves > 1 or any(type(day) is list for days in records for day in days):
        records = [[day if type(day) is list else [day] * waves for day in days] for days in records]
    return np.array(records, dtype=float).reshape(len(records), -1, waves)


def drawn_into_waves(days: Floats, model: DemandModel, rng: np.random.Generator) -> Floats:
    """The lumpier an item is, the likelier most of a day's units are to land in one wave, as in the forecast."""
    timeline, own = model.timeline, model.own
    shares = np.array([wave.demand for wave in timeline.waves]) / sum(wave.demand for wave in timeline.waves)
    orders = np.maximum(own.family.mean / np.maximum(own.dispersion, 1e-6), 0.5)
    weights = rng.gamma(orders[:, None, None] * shares, size=(*days.shape, len(shares))) + 1e-300 * shares
    units = rng.multinomial(np.nan_to_num(days).astype(np.int64), weights / weights.sum(axis=2, keepdims=True))
    return np.where(np.isnan(days)[:, :, None], np.nan, units)


def _with_gaps_drawn(
    recorded: Floats, is_open: Flags, has_begun: Flags, rng: np.random.Generator
) -> tuple[Floats, Flags]:
    """An item's unknown day gets one of its known ones, of the same weekday if it has any. No forecast has a say.

    Before its first known day, an item that has no history either does not exist yet. Also returns the items drawn for.
    """
    known, picked = ~np.isnan(recorded).any(axis=2) & is_open, recorded.copy()
    gaps = ~known & is_open & known.any(axis=1, keepdims=True) & (has_begun[:, None] | (np.cumsum(known, axis=1) > 0))
    weekday = np.arange(len(is_open)) % DAYS_IN_A_WEEK
    for day in np.flatnonzero(gaps.any(axis=0)):
        rows = np.flatnonzero(gaps[:, day])
        rank = known[rows] * (1 + (weekday == weekday[day]) + rng.random((len(rows), len(weekday))))
        picked[rows, day] = recorded[rows, rank.argmax(axis=1)]
    return picked, gaps.sum(axis=1) > 0


def _without_later_orders_never_picked(site: Site, record: Record) -> Site:
    if not (orders := site.now.demand.own.dated.orders):
        return site
    kept, stray = dict(orders.by_day), np.zeros(orders.items, dtype=bool)
    for day, (item, units) in orders.by_day.items():
        if (period := site.now.timeline.periods_before(day)) < len(record.seen):
            above = orders.on(day) > record.seen[period]
            kept[day], stray = (item, units * ~above[item]), stray | above
    now = replace(site.now, demand=site.now.demand.with_orders(orders._replace(by_day=kept)))
    return replace(
        site, now=now, notices=[*site.notices, *site.about_faces({Note.REPLAY_LATER_ORDERS_LEFT_OUT: stray})]
    )


def _without_orders_never_picked(site: Site, picked: Floats) -> Site:
    """Orders above the first record are some other day's, most likely those of the day of the export."""
    orders = site.now.open_orders
    if site.now.orders_known:  # The record says what they are.
        site = replace(site, now=replace(site.now, open_orders=None))
    if orders is None or not (stray := orders > picked).any():
        return site
    now = site.now if site.now.orders_known else replace(site.now, open_orders=orders * ~stray)
    first = "wave" if site.now.timeline.in_waves else "day"
    left_out = site.about_faces({Note.REPLAY_ORDERS_LEFT_OUT: stray}, period=first)
    return replace(site, now=now, notices=[*site.notices, *left_out])
