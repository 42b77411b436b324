"""Adding the picks of all files up by face and day."""

from collections.abc import Sequence

import numpy as np

from pickface.runtime.arrays import Floats, Ints, sum_by
from pickface.runtime.errors import refuse
from pickface_service.imports.cells.numbers import fineness_of
from pickface_service.imports.demand.picks import Picks
from pickface_service.imports.demand.spans import Span, day_of
from pickface_service.imports.findings import Findings
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions

ALIKE = 0.5  # Two files that agree on this share of a day's sales are likely to hold the same lines.
UNFINISHED = 0.8  # A last week or month with under this share of the lowest before it may still be going on.
GOLDEN = (5**0.5 - 1) / 2


def _add_file(totals: Floats, own: Floats, first: int, options: ImportOptions, findings: Findings) -> None:
    """`totals` and `own` are of the same days, from `first` on."""
    both = (totals > 0) & (own > 0)
    if both.any() and options.overlap is None:
        shared = np.flatnonzero(both.any(axis=0))
        start, end = day_of(first + shared[0]), day_of(first + shared[-1])
        days = f"Several files have sales of the same skus from {start} to {end}"
        either = (totals[:, shared] > 0) | (own[:, shared] > 0)
        if np.count_nonzero(both & (totals == own)) >= ALIKE * np.count_nonzero(either):
            findings.refuse(refuse("demand", f"{days}, and mostly the same figures. Set overlap to once or add"))
        findings.warn("demand", Note.FILES_OVERLAP, days=days, example="once")
    (np.maximum if options.overlap == "once" else np.add)(totals, own, out=totals)


def _spread(totals: Floats, span: Span, first: int, today: int) -> list[float]:
    """Each period's total, which stands on its first day, over its days. One that today cuts short is unknown.

    The days that get the remainder differ by face and period, so that they make no pattern over the week. Returns
    the site's units a day in each period.
    """
    start, rates, parts = 0, [], fineness_of(totals)
    while start < totals.shape[1]:
        length = span.length(first + start)
        if first + start + length > today:
            totals[:, start:] = np.nan
        else:
            phase = (np.arange(len(totals))[:, None] + 0.5 + (first + start) // 7) * GOLDEN % 1
            rates.append(float(np.nansum(totals[:, start])) / length)
            so_far = np.floor(np.rint(totals[:, [start]] * parts) * np.arange(length + 1) / length + phase)
            totals[:, start : start + length] = np.diff(so_far) / parts
        start += length
    return rates


def daily_totals(files: Sequence[Picks], count: int, span: Span, first: int, today: int) -> tuple[Floats, Ints]:
    """By face and day from `first` until `today`, NaN if unknown; and each face's first day with a row."""
    begin, options, findings = span.first, files[0].sales.head.options, files[0].sales.head.findings
    while begin < first:  # The first whole period.
        begin += span.length(begin)
    totals: Floats = np.zeros((count, today - first))
    starts = np.full(count, today - first, dtype=np.int32)
    for picks in files:
        face, day, units = picks.face, span.starts(picks.day) - np.int32(first), picks.units
        if len(day) and (day.min() < begin - first or day.max() >= today - first):
            inside = (day >= begin - first) & (day < today - first)
            face, day, units = face[inside], day[inside], units[inside]
        if not len(day):
            continue
        np.minimum.at(starts, face, day)
        low, width = int(day.min()), int(np.ptp(day)) + 1
        own = sum_by(face * np.int64(width) + (day - low), units, count * width).reshape(count, width)
        if len(files) == 1 and own.shape == totals.shape:
            totals = own
        else:
            _add_file(totals[:, low : low + width], own, first + low, options, findings)
    if span.period != "day":
        *earlier, last = _spread(totals[:, begin - first :], span, begin, today) or [0]
        if not options.date and last < UNFINISHED * min(earlier[-6:], default=0):
            cause = f"The last {span.period} has far less than those before, so it may be unfinished"
            findings.refuse(refuse("date", f"{cause}. To say which day is planned, set date"))
        totals[:, : begin - first] = np.nan
    totals[:, np.flatnonzero(~span.covered[first - span.first : today - span.first])] = np.nan
    totals[:, span.last + 1 - first :] = np.nan
    return totals, starts.astype(np.int64)
