"""From the demand files to each face's history."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pickface.demand.history.fitting import FITTED_DAYS
from pickface.demand.history.weekdays import shut_days
from pickface.runtime import limits
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.errors import name_some, refuse
from pickface.timeline import DAYS_IN_A_WEEK
from pickface_service.documents import history_lists
from pickface_service.imports.cells.numbers import has_fractions
from pickface_service.imports.cells.skus import listed_skus, respell
from pickface_service.imports.demand.daily_totals import daily_totals
from pickface_service.imports.demand.later_days import later_orders
from pickface_service.imports.demand.layouts import Sales
from pickface_service.imports.demand.picks import Picks, read_picks
from pickface_service.imports.demand.spans import Span, day_of, span_of
from pickface_service.imports.demand.waves import ByWave, by_wave, on_working_days
from pickface_service.imports.findings import Findings
from pickface_service.imports.limits import HISTORY_VALUES, LISTED_ROWS
from pickface_service.imports.notes import Note
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.stock.deliveries import LEAD_DAYS
from pickface_service.imports.stock.face import Face, note
from pickface_service.site_options import waves_in

# In a file this long, a face without any row is far likelier dead than new.
DEAD_AFTER_DAYS = 28
NO_SALES = "This face has no sales"


class Histories(NamedTuple):
    """By face, up to the day before the one to plan."""

    date: datetime.date
    totals: Floats  # NaN if unknown.
    starts: Ints
    mean_lines: Floats | None  # NaN without any line.
    by_wave: ByWave | None
    fractional: Flags  # Whether any of a face's totals is no whole number.
    orders: dict[int, dict[int, float]]  # For later days, by their ordinals.
    stride: int  # The days in each of the totals.

    def lists(self) -> list[list[float | None]]:
        return history_lists(self.totals, self.starts, self.fractional)

    def daily_mean(self, face: int) -> float:
        recent = self.totals[face, self.starts[face] :][-FITTED_DAYS // self.stride :]
        return float(np.nansum(recent)) / max(int(np.count_nonzero(recent >= 0)), 1) / self.stride


def ancestors_of(faces: Sequence[Face], sold: set[str]) -> dict[int, list[str]]:
    """By face, the skus that it replaces, and those that they replaced."""
    named = ((face.values["sku"], face.values["replaces"]) for face in faces if "replaces" in face.values)
    direct = {sku: [old] if old in sold else listed_skus(old) for sku, old in named}
    ancestors = {}
    for row, face in enumerate(faces if direct else []):
        line = [face.values["sku"]]
        for sku in line:
            line += [old for old in dict.fromkeys(direct.get(sku, [])) if old not in line and len(line) < 50]
        if len(line) > 1:
            ancestors[row] = line[1:]
    return ancestors


def _rows_of(files: Sequence[Sales], skus: list[str], odd: set[str], findings: Findings) -> list[Array]:
    """For each file, each entry's row among these skus, or -1."""
    row_of, found, rows = {sku: row for row, sku in enumerate(skus)}, False, []
    strangers: dict[str, None] = {}
    for sales in files:
        written = sales.skus.distinct
        spellings = respell(sales.head.name, [sku for sku in written if sku], [*skus, *odd], findings)
        codes = [row_of.get(spellings.get(sku, sku), -1) for sku in written]
        found |= max(codes, default=-1) >= 0
        rows.append(sales.skus.spread(codes, np.int32))
        unknown = ((code, sku) for code, sku in enumerate(written) if codes[code] < 0 and sku and sku not in strangers)
        new = {code: sku for code, sku in unknown if spellings.get(sku, sku) not in odd}
        if new:
            firsts = np.full(len(written), len(sales.day))
            np.minimum.at(firsts, sales.skus.codes, np.arange(len(sales.day)))
            for code in list(new)[: LISTED_ROWS // 4]:
                findings.list_row(sales.locate(int(firsts[code])), "This sku has no face", "All its rows are left out")
        strangers |= dict.fromkeys(new.values())
    if not found and not findings.problems:
        own, theirs = (name_some([repr(sku) for sku in each], 3) for each in (list(strangers) or odd, skus))
        cause = f"None of its skus is in the faces file. It has {own}, and the faces are {theirs}"
        raise refuse("demand", f"{cause}. If one is the wrong column, set columns")
    if strangers:
        findings.warn("demand", Note.SKUS_WITHOUT_FACE, list(strangers))
    return rows


def _window(span: Span, count: int, options: ImportOptions, findings: Findings) -> tuple[int, int]:
    """The first day of the histories, and the day after their last."""
    today = options.date.toordinal() if options.date else span.last + 1
    first = max(span.first, today - min(limits.HISTORY_DAYS, HISTORY_VALUES // count))
    if span.last < first or first >= today:
        covers = f"it covers {day_of(span.first)} to {day_of(span.last)}"
        raise refuse("date", f"The demand file has no day shortly before this; {covers}")
    if span.first < first:
        findings.warn("demand", Note.EARLIER_DAYS_LEFT_OUT, day=day_of(first))
    if (unknown := today - span.last - 1) > 0:
        findings.warn("demand", Note.LAST_DAYS_UNKNOWN, day=day_of(span.last), days=unknown)
    return first, today


def _idle_days(totals: Floats, starts: Ints) -> int:
    """How many days in a row, from the one after the last, fall on weekdays on which the site never picks."""
    if np.any(totals[:, -7::7] > 0) and totals.shape[1] >= 7:
        return 0
    columns = np.arange(totals.shape[1])[-FITTED_DAYS:]
    history = np.where(columns >= starts[:, None], totals[:, -FITTED_DAYS:], np.nan)
    _, never = shut_days(history, (columns - totals.shape[1]) % 7)
    return int(never.argmin())


def _line_sums(files: Sequence[Picks], count: int, first: int, today: int, findings: Findings) -> Floats:
    """By row, the units in its order lines and their number."""
    sums, repeated = np.zeros((count, 2)), False
    for picks in files:
        lines = (picks.units > 0) & (picks.day >= first) & (picks.day < today)
        sums += np.stack([np.bincount(picks.face[lines], weights, count) for weights in (picks.units[lines], None)], 1)
        cells = picks.face[lines].astype(np.int64) * (today - first) + picks.day[lines] - first
        repeated = repeated or np.bincount(cells, minlength=1).max() > 1
    if not repeated:
        findings.warn("demand", Note.DAILY_TOTALS)
    return sums


def _stride(span: Span, faces: Sequence[Face], options: ImportOptions, findings: Findings) -> int:
    """The days in one of the plan's periods."""
    lead_times = options.lead_time or any(face.values.get("lead_time") or face.values.get(LEAD_DAYS) for face in faces)
    by_week = options.plan_by == "week" if options.plan_by else span.period == "week" and bool(lead_times)
    if by_week and not options.plan_by:
        findings.warn("demand", Note.PLANNED_BY_THE_WEEK, example="day")
    if span.period != "day" and not (by_week and span.period == "week"):
        findings.warn("demand", Note.PERIODS_SPREAD, period=span.period)
    return DAYS_IN_A_WEEK if by_week else 1


def _by_week(totals: Floats, starts: Ints, begun: int) -> tuple[Floats, Ints]:
    """Of the whole weeks that end so many days before today. A week with an unknown day is unknown."""
    weeks, skipped = divmod(totals.shape[1] - begun, DAYS_IN_A_WEEK)
    if weeks < 1:
        raise refuse("demand", "To plan by the week, it has to cover a whole one. Give more, or set plan_by to day")
    summed = totals[:, skipped : skipped + weeks * DAYS_IN_A_WEEK].reshape(len(totals), weeks, -1).sum(axis=2)
    first = np.clip((starts - skipped) // DAYS_IN_A_WEEK, 0, weeks - 1)
    return summed.round(6), np.where(starts < totals.shape[1], first, weeks)


def _settle_unsold(faces: Sequence[Face], starts: Ints, days: int, known: int, findings: Findings) -> None:
    """A face without any row is dead, and its history starts with the others'; or it is new, and has none."""
    if not (rows := np.flatnonzero(starts == days).tolist()):
        return
    starts[rows] = 0 if (dead := known >= DEAD_AFTER_DAYS) else days
    skus = [faces[row].values["sku"] for row in rows]
    findings.warn("demand", Note.DEAD_ITEMS if dead else Note.NEW_ITEMS, skus, days=known)
    outcome = "No demand is expected" if dead else "It is planned as a new item"
    for row in rows[: LISTED_ROWS // 4]:
        findings.list_row(faces[row].place(), NO_SALES, outcome)


def read_histories(files: Sequence[Sales], faces: Sequence[Face], odd: set[str], collected: bool) -> Histories:
    """`odd` are the skus whose faces are not planned. Of amounts that were `collected`, no rows mean no telling."""
    options, findings, waves = files[0].head.options, files[0].head.findings, []
    with findings.going_on():
        waves = waves_in(options)
    files = [on_working_days(sales, waves) for sales in files]
    count, ancestors = len(faces), ancestors_of(faces, {sku for sales in files for sku in sales.skus.distinct})
    owners = {face.values["sku"]: face for face in faces}
    owners |= {old: faces[row] for row, olds in ancestors.items() for old in olds if old not in owners}
    # Where the faces are refused, the demand is still checked, as if all of it were one face's.
    rows = _rows_of(files, list(owners), odd - set(owners), findings) if faces else [0 * each.day for each in files]
    picks = [read_picks(sales, own, list(owners.values())) for sales, own in zip(files, rows, strict=True)]
    span = span_of(files, options, findings)
    if not faces or span.last - span.first > limits.HISTORY_DAYS:
        findings.raise_any()
    first, today = _window(span, len(owners), options, findings)
    totals, starts = daily_totals(picks, len(owners), span, first, today)
    findings.raise_any()
    by_line = options.bulk_trip_cost is not None or options.bulk_line_above is not None
    lines = _line_sums(picks, len(owners), first, today, findings) if by_line else np.zeros((len(owners), 2))
    row_of = {sku: row for row, sku in enumerate(owners)} if ancestors else {}
    olds = {row: [row_of[old] for old in names] for row, names in ancestors.items()}
    _inherit(faces, olds, totals, starts, lines)
    totals, starts, days = totals[:count], starts[:count], today - first
    orders = later_orders(picks, totals, span, today)
    if (stride := _stride(span, faces, options, findings)) > 1:
        totals, starts = _by_week(totals, starts, (today - span.first) % stride if span.period == "week" else 0)
        days = totals.shape[1]
    if np.fmax.reduce(totals, axis=None) > limits.UNITS:
        sku = faces[int(np.nonzero(totals > limits.UNITS)[0][0])].values["sku"]
        raise refuse("demand", f"A day's total may be at most {limits.UNITS:,}", sku)
    if not collected:
        _settle_unsold(faces, starts, days, min(span.last + 1, today) - first, findings)
    if not options.date and span.period == "day" and stride == 1 and (idle := _idle_days(totals, starts)):
        today, totals = today + idle, np.pad(totals, ((0, 0), (0, idle)))
        starts += np.where(starts == days, idle, np.maximum(days + idle - limits.HISTORY_DAYS - starts, 0))
    if day_of(today).year > limits.LAST_YEAR:
        raise refuse("date", f"The day to plan should be between the years {limits.FIRST_YEAR} and {limits.LAST_YEAR}")
    mean_lines = lines[:count, 0] / np.where(lines[:count, 1], lines[:count, 1], np.nan)
    if waves and stride > 1:
        raise refuse("waves", "These are parts of a day. Leave them out, or set plan_by to day")
    timed = by_wave(picks, totals, today, olds, waves) if waves else None
    exact = any(np.any(each.units > np.floor(each.units)) for each in picks)
    fractional = has_fractions(totals.round(6, out=totals)) if exact else np.zeros(count, dtype=bool)
    return Histories(day_of(today), totals, starts, mean_lines if by_line else None, timed, fractional, orders, stride)


def _inherit(faces: Sequence[Face], olds: dict[int, list[int]], totals: Floats, starts: Ints, lines: Floats) -> None:
    """Add to each face's figures those of the rows that it replaces."""
    gains = [(row, totals[own].sum(axis=0), starts[own].min(), lines[own].sum(axis=0)) for row, own in olds.items()]
    for row, sold, start, its_lines in gains:
        totals[row], starts[row], lines[row] = totals[row] + sold, min(starts[row], start), lines[row] + its_lines
    barren = [faces[row] for row, _, start, _ in gains if start == totals.shape[1]]
    note(barren, "replaces", "The sku that it replaces has no sales", "It inherits nothing")
    heirs = np.bincount([old for own in olds.values() for old in own], minlength=len(totals))
    shared = [faces[row] for row, own in olds.items() if any(old < len(faces) or heirs[old] > 1 for old in own)]
    cause = "The sku that it replaces has a face or another heir"
    note(shared, "replaces", cause, "Each gets all of that history")
