"""From the items' dated quantities to the stock that is on its way, and the orders for later days."""

import itertools
from dataclasses import replace

import numpy as np

from pickface.demand.dated import Orders
from pickface.notes import Note
from pickface.reader.items import Items
from pickface.reader.notices import about_faces
from pickface.runtime.arrays import Ints, sum_by
from pickface.runtime.notices import Notice
from pickface.site import rules
from pickface.site.faces import UNLIMITED, Stock
from pickface.site.labour import DaysOff
from pickface.site.pipeline import Pipeline
from pickface.timeline import CALENDAR_DAYS, Timeline


def _lines(items: Items, name: str, timeline: Timeline) -> tuple[Ints, Ints, Ints]:
    """Each line's item, day and steps."""
    listed = items.warehouse.each(name)
    lines = [
        (row, timeline.day_of(line.date), round(line.quantity * items.steps[row]))
        for row in itertools.compress(itertools.count(), listed)
        for line in listed[row]
        if line.quantity
    ]
    item, day, units = np.array(lines, dtype=np.int64).reshape(-1, 3).T
    return item, day, units


def with_deliveries(items: Items, stock: Stock, timeline: Timeline) -> tuple[Stock, list[Notice]]:
    """What is due by today counts as on the face."""
    item, day, units = _lines(items, "on_order", timeline)
    if not len(item):
        return stock, []
    pipeline = Pipeline.of(len(stock.level), item, timeline.landing(0, day), units)
    landed, rest = pipeline.landed_by(0)
    if stock.room is not UNLIMITED:
        room = rules.in_whole_packs(stock.room - pipeline.on_order, items.pack_size)
        stock = replace(stock, room=np.where(stock.room < UNLIMITED, room, UNLIMITED))
    overdue = np.bincount(item[day < min(-timeline.days_on, 0)], minlength=len(landed)) > 0
    notices = list(about_faces({Note.DELIVERY_OVERDUE: overdue}, items.warehouse.each("sku")))
    return replace(stock, level=stock.level + landed, incoming=stock.incoming + landed, pipeline=rest), notices


def read_orders(
    items: Items, open_orders: Ints, timeline: Timeline, off: DaysOff
) -> tuple[Ints, Orders | None, list[Notice]]:
    """Those of the period in hand, and the later ones. Orders for a closed date wait for the next open day."""
    item, day, units = _lines(items, "future_orders", timeline)
    open_orders = open_orders + sum_by(item, units * (day <= 0), len(open_orders)).astype(np.int64)
    waiting, notices = np.flatnonzero(open_orders) if timeline.is_closed(0) else item[:0], list[Notice]()
    later = day > 0
    item, day, units = (
        np.append(*each)
        for each in ((item[later], waiting), (day[later], 0 * waiting), (units[later], open_orders[waiting]))
    )
    for closed in sorted(timeline.closed.intersection(day.tolist())):
        next_open = next(each for each in itertools.count(closed) if not off.include(timeline.by_day, each))
        day[day == closed] = next_open
        if closed == 0:
            skus, date = items.warehouse.each("sku"), timeline.by_day.date(next_open)
            notices += about_faces({Note.ORDERS_WAIT: open_orders > 0}, skus, date=date)
    within = day < CALENDAR_DAYS
    orders = Orders.of(len(open_orders), item[within], day[within], units[within]) if within.any() else None
    return open_orders, orders, notices
