"""When a stored site's items were last restocked, for those that have a max_interval."""

import numpy as np

from pickface_service.documents import Document, rate_of
from pickface_service.sites.books import Books
from pickface_service.sites.site import Site, date_of
from pickface_service.sites.storage.tables import LEDGER


def set_last_restocks(site: Site, warehouse: Document, today: Books, day: int) -> None:
    """A restock shows in the books, or in a count that is above them by over half of what the face had lacked.

    Where neither does and no day was stated, the interval counts from the site's first day.
    """
    catalog, items = site.catalog, warehouse["items"]
    if not (warehouse.get("defaults") or {}).get("max_interval") and not any(
        item.get("max_interval") for item in items
    ):
        return
    intervals = [int(rate_of(warehouse, item, "max_interval")) for item in items]
    recent = LEDGER.c.day.between(day - (max(intervals) + 1) * site.stride, day - 1), LEDGER.c.books.is_not(None)
    query = site.select(LEDGER, LEDGER.c.day, LEDGER.c.books).where(*recent).order_by(LEDGER.c.day.desc())
    last, later, capacity = (
        day * (today.restocks > 0),
        catalog.by_item(today.opening),
        catalog.by_item(catalog.capacity),
    )
    for earlier, packed in site.all(query):
        level = catalog.by_item((books := Books.unpacked(packed, catalog)).opening)
        has_risen = later - catalog.by_item(books.level) > np.maximum(capacity - level, 0) / 2
        last, later = np.maximum(last, earlier * ((books.restocks > 0) | has_risen)), level
    first_days = np.maximum(catalog.since, site.row.first_count_day).clip(max=day)
    for item, interval, number in zip(items, intervals, catalog.listed_items.tolist(), strict=True):
        if interval and last[number]:
            item["last_restocked"] = max(str(date_of(last[number])), item.get("last_restocked") or "")
        elif interval and not (item.get("last_restocked") or item.get("count_age")) and first_days[number] < day:
            item["last_restocked"] = str(date_of(first_days[number]))
