"""From a request's warehouse to the situation that the deciders get."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pickface.notes import Note
from pickface.reader.calendar import read_calendar
from pickface.reader.counts import as_counted
from pickface.reader.dated import read_orders, with_deliveries
from pickface.reader.days_off import days_off
from pickface.reader.demand import read_demand
from pickface.reader.items import Items
from pickface.reader.notices import Findings, about_faces, lasting_notices, stock_notices
from pickface.reader.travel import interval_notices, last_restocks, read_travel, travel_notices
from pickface.runtime.arrays import Array
from pickface.runtime.notices import Notice
from pickface.schema.labour import Labour
from pickface.schema.rewinding import without_blocked
from pickface.schema.warehouse import Warehouse
from pickface.simulator.counting import counted
from pickface.site.labour import Crew, DaysOff, Shift
from pickface.site.situation import Situation
from pickface.timeline import DAYS_IN_A_WEEK, Timeline


@dataclass(frozen=True)
class Site:
    skus: list[str]
    items: Items
    now: Situation
    lasting_notices: list[Notice]  # Those that are not about this period's stock.
    notices: list[Notice]  # All.

    def about_faces(self, findings: Findings, **figures: Any) -> Iterator[Notice]:
        return about_faces(findings, self.skus, **figures)


def read_site(
    warehouse: Warehouse,
    date: datetime.date | None,
    time: str | None = None,
    told: bool = False,
    with_picks: Sequence[int] = (),
    past: Array | None = None,
) -> Site:
    """Where orders are known and none is given, there are none if the request has `told` this period's.

    `with_picks` are the days on which the site is known to pick, whatever its history shows. `past` stands in for the
    histories' quantities: a row for each item that has a history, and a column for each day. NaN is unknown.
    """
    items = Items(warehouse, timeline := warehouse.timeline_at(date, time))
    faces, skus = items.faces(), warehouse.each("sku")
    stock, open_orders = items.stock(faces)
    stock, overdue = with_deliveries(items, stock, timeline)
    calendar = read_calendar(warehouse, skus, timeline)
    demand = read_demand(
        warehouse.each("demand"), warehouse.customers, skus, timeline, calendar, items.out_of_stock, items.steps, past
    )
    picks_today = open_orders.any() and any(warehouse.each("open_orders"))
    off = days_off(warehouse, demand, [*with_picks, 0] if picks_today else with_picks)
    open_orders, later_orders, waiting = read_orders(items, open_orders, timeline, off)
    demand = demand.with_orders(later_orders) if later_orders else demand
    seen, stock = stock.level, as_counted(items, faces, stock, demand)
    if stock.uncertainty:
        items.places = items.places.after_picks(seen - stock.level)
    ordered = open_orders.any() or (told and warehouse.orders_known)
    orders = open_orders if ordered and not timeline.is_closed(0) else None
    crews = tuple(_crew(labour, timeline, off) for labour in warehouse.labours)
    crews = crews or (replace(_crew(Labour(staff=1, restocks_per_worker=len(faces)), timeline, off), unlimited=True),)
    now = Situation(faces, crews, stock, demand, demand.memory, 0, orders, orders_known=warehouse.orders_known)
    now = replace(now, travel=read_travel(items), last_restocked=last_restocks(items))
    lasting = [
        *lasting_notices(items, now, skus),
        *travel_notices(items, now, skus),
        *interval_notices(items, now, skus),
    ]
    return Site(skus, items, now, lasting, [*lasting, *waiting, *overdue, *stock_notices(items, now, skus)])


def read_lasting_site(warehouse: Warehouse, date: datetime.date | None) -> Site:
    """For a question about the long run: in ordinary weeks, with empty faces, and without what holds only today."""
    site = read_site(without_blocked(warehouse), date)
    now, demand = site.now, site.now.demand.in_ordinary_weeks()
    crews = tuple(
        Crew(crew.days, demand.timeline, unlimited=crew.unlimited, off=DaysOff(crew.off.weekdays)) for crew in now.crews
    )
    stock = counted(now, 0 * now.stock.level)
    # The faces are at all points of their intervals, so that they do not fall due together.
    last = (
        None if now.last_restocked is None else -1 - np.arange(len(now.faces)) % np.maximum(now.faces.max_interval, 1)
    )
    now = replace(
        now, crews=crews, stock=stock, demand=demand, memory=demand.memory, open_orders=None, last_restocked=last
    )
    notices = [*lasting_notices(site.items, now, site.skus), *travel_notices(site.items, now, site.skus)]
    if coming := sorted({event.name for event in warehouse.events if date and event.last_day >= date}):
        notices.append(Note.EVENTS_LEFT_OUT.notice(names=coming))
    return replace(site, now=now, lasting_notices=notices, notices=notices)


def _crew(labour: Labour, timeline: Timeline, off: DaysOff) -> Crew:
    roster = labour.staff_by_weekday or [labour.staff or 0] * DAYS_IN_A_WEEK
    work = labour.minutes_per_worker or labour.restocks_per_worker or 0
    terms = float(work), float(labour.staff_cost), float(labour.flex_cost), labour.max_flex
    days = tuple(Shift(staff, *terms) for staff in roster)
    off = off._replace(weekdays=frozenset()) if labour.staff_by_weekday else off
    by_worker, on_duty = tuple(labour.committed_by_worker or ()), labour.flex_on_duty * (timeline.days_on <= 0)
    return Crew(
        days, timeline, float(max(labour.committed, sum(by_worker))), on_duty, off=off, committed_by_worker=by_worker
    )
