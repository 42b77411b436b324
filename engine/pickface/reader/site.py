"""From a request's warehouse to the situation that the deciders get."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pickface.reader.calendar import read_calendar
from pickface.reader.counts import as_counted
from pickface.reader.demand import read_demand
from pickface.reader.items import Items
from pickface.reader.warnings import Findings, lasting_warnings, stock_warnings, warn_of
from pickface.schema.labour import Labour
from pickface.schema.warehouse import Warehouse
from pickface.site.labour import Crew, Shift
from pickface.site.situation import Situation
from pickface.timeline import DAYS_IN_A_WEEK, Timeline


@dataclass(frozen=True)
class Site:
    skus: list[str]
    items: Items
    now: Situation
    lasting_warnings: list[str]  # Those that are not about this period's stock.
    warnings: list[str]  # All.

    def warn_of(self, findings: Findings) -> Iterator[str]:
        return warn_of(findings, self.skus)


def read_site(warehouse: Warehouse, date: datetime.date | None, time: str | None = None, told: bool = False) -> Site:
    """Where orders are known and none is given, there are none if the request has `told` this period's."""
    timeline, items = warehouse.timeline_at(date, time), Items(warehouse)
    faces, skus = items.faces(), list(warehouse.each("sku"))
    stock, open_orders = items.stock(faces)
    calendar = read_calendar(warehouse, skus, timeline)
    demand = read_demand(list(warehouse.each("demand")), warehouse.customers, skus, timeline, calendar)
    seen, stock = stock.level, as_counted(items, faces, stock, demand)
    if stock.doubt:
        items.places = items.places.after_picks(seen - stock.level)
    ordered = open_orders.any() or (told and warehouse.orders_known)
    orders = open_orders if ordered and not timeline.is_closed(0) else None
    crews = tuple(_crew(labour, timeline) for labour in warehouse.labours)
    crews = crews or (replace(_crew(Labour(staff=1, restocks_per_worker=len(faces)), timeline), unlimited=True),)
    now = Situation(faces, crews, stock, demand, demand.memory, 0, orders, orders_known=warehouse.orders_known)
    lasting = list(lasting_warnings(items, now, skus))
    return Site(skus, items, now, lasting, [*lasting, *stock_warnings(items, now, skus)])


def _crew(labour: Labour, timeline: Timeline) -> Crew:
    roster = labour.staff_by_weekday or [labour.staff or 0] * DAYS_IN_A_WEEK
    work = labour.minutes_per_worker or labour.restocks_per_worker or 0
    terms = float(work), float(labour.staff_cost), float(labour.flex_cost), labour.max_flex
    days = tuple(Shift(staff, *terms) for staff in roster)
    return Crew(days, timeline, float(labour.committed), labour.flex_on_duty * (timeline.days_on <= 0))
