"""The order lines that are dated after the day to plan."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pickface.runtime.arrays import Floats
from pickface_service.imports.demand.daily_totals import daily_totals
from pickface_service.imports.demand.picks import Picks
from pickface_service.imports.demand.spans import Span, day_of
from pickface_service.imports.notes import Note

# With more later days than this that have half a usual day's units, the file goes on as history, and is no order book.
MOST_FULL_DAYS = 7


def later_orders(files: Sequence[Picks], past: Floats, span: Span, today: int) -> dict[int, dict[int, float]]:
    """By face and the ordinal of a day, the units. Lines of today alone may be picked already, and do not count."""
    if span.last < today:
        return {}
    options, findings = files[0].sales.head.options, files[0].sales.head.findings
    orders = defaultdict[int, dict[int, float]](dict)
    if span.last > today and span.period == "day" and options.later_days != "ignore":
        later = np.nan_to_num(daily_totals(files, len(past), span, today, span.last + 1)[0])
        usual = np.nansum(past[:, -28:]) / past[:, -28:].shape[1]
        if options.later_days or np.count_nonzero(later.sum(axis=0)[1:] >= usual / 2) <= MOST_FULL_DAYS:
            for face, day in zip(*np.nonzero(later), strict=True):
                orders[int(face)][today + int(day)] = float(later[face, day])
    if orders:
        findings.warn("demand", Note.LATER_DAYS_ORDERED, day=day_of(today), example="ignore")
    else:
        findings.warn("demand", Note.LATER_DAYS_LEFT_OUT, day=day_of(today), example="orders")
    return orders
