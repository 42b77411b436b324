"""Setting the days of a later export against those that a site has.

A file does not say which days it has in full. It may start at noon, hold one line of an old back order, or end in the
first picks of this morning. So a day is judged by the number of items that sold on it.
"""

import datetime
from typing import NamedTuple

import numpy as np

from pickface.runtime.arrays import Floats, Ints
from pickface.timeline import DAYS_IN_A_WEEK
from pickface_service.documents import Document
from pickface_service.imports.demand.spans import THIN
from pickface_service.imports.results import ImportResult
from pickface_service.sites import history
from pickface_service.sites.definitions import take_histories
from pickface_service.sites.site import Site

WEEKS_COMPARED = 4


class ExportDays(NamedTuple):
    skus: list[str]
    totals: Floats  # To be stated. NaN leaves what the site has.
    unfinished: int | None  # The last day, if it has only begun.
    has_news: bool  # Whether any day is one that the site lacks.


def _is_thin(site: Site, numbers: Ints, day: int, selling: int) -> bool:
    """Against the last such weekdays on which the site picked."""
    weeks = history.read(site, numbers, day - WEEKS_COMPARED * DAYS_IN_A_WEEK, WEEKS_COMPARED * DAYS_IN_A_WEEK)
    usual = np.count_nonzero(weeks[:, ::DAYS_IN_A_WEEK] > 0, axis=0)
    return bool(usual.any()) and selling < THIN * usual[usual > 0].min()


def ends_on(result: ImportResult, date: datetime.date) -> bool:
    """Whether that is the day of the export's last picks."""
    back, warehouse = (datetime.date.fromisoformat(result.request["date"]) - date).days, result.request["warehouse"]
    if "period" in warehouse or not 0 < back <= DAYS_IN_A_WEEK:
        return False
    tails = [item["demand"].get("quantities", [])[: -back - 1 : -1] for item in warehouse["items"]]  # Latest first.
    return not any(any(tail[: back - 1]) for tail in tails) and any(any(tail[back - 1 :]) for tail in tails)


def export_days(site: Site, exported: list[Document], end: int) -> ExportDays:
    """It takes the histories out of these items. They end before that day."""
    unsold = [item["sku"] for item in exported if item["demand"].get("quantities") == []]
    skus, totals = take_histories(exported)
    skus, totals = [*skus, *unsold], np.vstack([totals, np.full((len(unsold), totals.shape[1]), np.nan)])
    covered, sold = np.any(totals >= 0, axis=0), np.any(totals > 0, axis=0)
    covered &= sold | (2 * sold.sum() >= covered.sum())  # Between a few stray lines, it says nothing.
    totals[:, ~covered] = np.nan
    rows = np.flatnonzero([sku in site.catalog.number_of for sku in skus])
    numbers = np.array([site.catalog.number_of[skus[row]] for row in rows], dtype=np.int64)
    places, unfinished, has_news = np.flatnonzero(covered).tolist(), None, False
    for place in places:
        day = end - (len(covered) - place) * site.stride
        units = np.nan_to_num(totals[rows, place])  # An item that the site has is not new for having no row.
        selling, held = int(np.count_nonzero(units > 0)), history.stated_on(site, day)
        if held is not None and np.any(held[numbers] >= 0):
            in_part = place == places[0] or 2 * selling <= np.count_nonzero(held[numbers] > 0)
            totals[rows, place] = np.where(in_part | (units == history.UNKNOWN), np.fmax(units, held[numbers]), units)
        elif selling and site.stride == 1 and _is_thin(site, numbers, day, selling):
            totals[:, place], unfinished = np.nan, None if sold[place + 1 :].any() else day
        else:
            totals[rows, place], has_news = units, True
    return ExportDays(skus, totals, unfinished, has_news)
