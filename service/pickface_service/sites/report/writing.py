"""Putting a report together."""

import datetime
import math
from collections.abc import Mapping
from typing import Any

import msgspec
import numpy as np

from pickface import DecideRequest
from pickface.questions.review import Replayed, Review
from pickface.runtime import limits
from pickface.runtime.arrays import Array, Flags, Floats, Ints
from pickface.runtime.notices import Notice
from pickface.schema.deciders import Auto, Policy
from pickface.schema.items import DATED
from pickface.schema.parsing import parse, validate
from pickface.simulator.intervals import interval_of_total
from pickface_service.documents import Document, crews_in, faces_in, rate_of
from pickface_service.sites import carrying, history, ledger
from pickface_service.sites.notes import Note
from pickface_service.sites.report.happened import books_on, periods_backward
from pickface_service.sites.report.planned import planned, plans_by_period
from pickface_service.sites.report.span import Span
from pickface_service.sites.report.tally import TASK_COUNTS, Tally
from pickface_service.sites.requests import past_of
from pickface_service.sites.schema.report import Report
from pickface_service.sites.site import Site, Sites, date_of
from pickface_service.sites.storage.tables import LEDGER

# Unless it is asked for, a trial is run up to so many items times days, which takes about half a minute. Each period
# takes at least as long as it would with so many items.
QUICK_TRIAL, LEAST_ITEMS = 500_000, 500
WORST = 20
FEWEST_DAYS = 5  # For an interval. Fewer may be alike by chance, and would seem certain.


def _lead_times(warehouse: Document) -> Ints:
    return np.array([rate_of(warehouse, item, "lead_time") for item in warehouse["items"]], dtype=np.int64)


def _first_morning(site: Site, span: Span) -> Document:
    """The site with the stock of that morning, and with the deliveries that must have been on their way by then."""
    warehouse, catalog = site.definition()["warehouse"], site.catalog
    carrying.drop(warehouse, (carrying.PASSING | {*DATED}) - {"sources"})
    for item in warehouse["items"]:  # Today's lots say nothing of those days', but they show where an item is fetched.
        plenty = {"quantity": round(limits.UNITS * (item.get("step") or 1)), "expiry": None}
        item |= {"sources": [each | plenty for each in sources]} if (sources := item.pop("sources", None)) else {}
    carrying.move(site, warehouse, span.first, 0)
    carrying.drop(warehouse, frozenset({"count_age"}))
    days = site.days(LEDGER, LEDGER.c.day >= span.first)
    books = books_on(site, days[0]) if days else ledger.books_before(site, span.first)
    assert books is not None
    opening = books.opening if days else books.level
    carrying.set_stock(
        site, warehouse, books._replace(level=opening, seen_day=np.full(len(opening), span.first)), span.first
    )
    lead_times = _lead_times(warehouse)
    for day in (each for each in days if span.period(each) < lead_times.max()):
        units = books_on(site, day).restocked[catalog.listed_items]
        for row in np.flatnonzero((units > 0) & (span.period(day) < lead_times)).tolist():
            carrying.add_delivery(warehouse["items"][row], day, float(units[row]))
    return {"date": str(date_of(span.first)), "warehouse": warehouse}


def _days_with_restocks(site: Site, span: Span) -> Flags:
    days = site.days(LEDGER, LEDGER.c.has_restocks, LEDGER.c.day.between(span.first, span.end - 1))
    return np.isin(np.arange(span.count), list(map(span.period, days)))


def report(
    sites: Sites,
    id: str,
    start: datetime.date | None = None,
    end: datetime.date | None = None,
    trial: bool | None = None,
    worst: int = WORST,
) -> Report:
    """Unless `trial` says otherwise, a site is on trial if most of its restocks were not tasks that are done."""
    with sites.reading(id) as site:
        if not (span := Span.of(site, start, end)):
            return _empty(site.definition()["warehouse"])
        document, plans, rule = _first_morning(site, span), plans_by_period(site, span), site.part("current_policy")
        warehouse, quiet = document["warehouse"], history.quiet_days(site, span.first, span.end)
        picked = history.read(site, site.catalog.listed_items, span.first, span.count)
        known = ~np.isnan(picked).all(axis=0) | np.isin(span.first + np.arange(span.count), list(quiet))
        if span.stride > 1 and (history.next_day(site) or 0) < span.end:
            known[-1] = False
        worked = (picked > 0).any(axis=0) | _days_with_restocks(site, span)
        listed = worked | np.isin(np.arange(span.count), list(plans))
        first = parse(DecideRequest, msgspec.json.encode(document))
        review = Review(first, past_of(site, warehouse, span.first), known & worked, worked)
        tally = Tally(site, span, review)
        lead_times = np.zeros(len(site.catalog.skus), dtype=np.int64)
        lead_times[site.catalog.listed_items] = _lead_times(warehouse)
        for period, happened in periods_backward(site, span, lead_times, known & ~worked):
            if happened:
                picked[np.isnan(happened.left[site.catalog.listed_items]), period] = np.nan
                tally.add_happened(period, happened, picked[:, period])
            if period in plans:
                tally.add_planned(period, planned(site, plans[period]), happened, picked[:, period])
    notices = _about_the_days(span, tally, ~known)
    replays, more = _replays(tally, picked, rule, trial)
    return _written(tally, warehouse, listed, replays, [*notices, *more], worst)


def _replays(
    tally: Tally, picked: Array, rule: Document | None, trial: bool | None
) -> tuple[dict[str, Replayed], list[Notice]]:
    review, replays, notices = tally.review, {}, [Note.NO_OWN_RULE.notice()] * (not rule)
    items, days = len(picked), int(review.judged.sum())
    if rule and days:
        replays["own_rule"] = review.replay(validate(Policy, {"hire_flex": False} | rule), picked)
        notices += replays["own_rule"].notices
    if trial is None and (trial := 2 * tally.by_period["done"].sum() <= tally.by_period["restocks"].sum()):
        trial = max(items, LEAST_ITEMS) * days * len(tally.site.waves) <= QUICK_TRIAL
        notices += [Note.TRIAL_LEFT_OUT.notice(items=items, days=days)] * (not trial)
    if trial and days:
        replays["pickface"] = review.replay(Auto(kind="auto"), picked)
    return replays, notices


def _about_the_days(span: Span, tally: Tally, unknown: Flags) -> list[Notice]:
    judged, notices = tally.review.judged, []
    # The last day's picks are seldom in yet.
    if dates := [str(date_of(span.day(period))) for period in np.flatnonzero(unknown[:-1]).tolist()]:
        notices.append(Note.DAYS_WITHOUT_PICKS.notice(names=dates))
    if 0 < (with_a_plan := np.count_nonzero(judged & ~np.isnan(tally.by_period["expected_cost"]))) < judged.sum():
        notices.append(Note.DAYS_WITHOUT_PLAN.notice(planned=with_a_plan, days=judged.sum()))
    if tally.sums["inferred"]:
        notices.append(Note.RESTOCKS_INFERRED.notice(count=int(tally.sums["inferred"])))
    if (changed := tally.site.row.terms_day or 0) > span.first and judged.any():
        notices.append(Note.SETTINGS_CHANGED.notice(day=date_of(changed)))
    return notices


def _figure(value: float) -> float | None:
    return None if math.isnan(value) else max(round(float(value), 4), 0.0)


def _figures(values: dict[str, float]) -> Document:
    """From a row of the tally."""
    outcomes = {
        field: {
            way: _figure(values.get(f"{way}_{name}", np.nan)) for way in ("expected", "actual", "own_rule", "pickface")
        }
        for field, name in (("units_short", "short"), ("cost", "cost"))
    }
    return {"tasks": {name: int(values[name]) for name in TASK_COUNTS}, **outcomes}


def _saving(cost: Floats | None, against: Floats | None, judged: Flags) -> Document | None:
    if cost is None or against is None or not judged.any():
        return None
    saved, whole = (against - cost)[judged], against[judged].sum()
    interval = interval_of_total(saved.sum(keepdims=True), saved, False) if len(saved) >= FEWEST_DAYS else None
    return {
        "amount": round(saved.sum(), 4),
        "interval": interval,
        "share": saved.sum() / whole if whole > 1e-9 else None,
    }


def _measures(sums: Any, warehouse: Document) -> Document:
    def share(part: str, whole: str) -> float | None:
        return min(sums[part] / sums[whole], 1) if sums.get(whole) else None

    late = [crew.get("late_chance", 0) for crew in crews_in(warehouse)] or [0]
    count_sd = math.sqrt(np.mean([rate_of(warehouse, item, "count_sd") ** 2 for item in warehouse["items"]]))
    counts, landed = int(sums.get("counts", 0)), int(sums.get("landed", 0))
    shares = {
        name: share(part, "forecasts") for name, part in (("held", "held"), ("expected", "to_hold"), ("above", "above"))
    }
    return {
        "ranges": {"forecasts": int(sums.get("forecasts", 0)), **shares},
        "late_chance": {"measured": share("late", "landed"), "in_use": np.mean(late), "cases": landed},
        "count_sd": {
            "measured": math.sqrt(sums["squared_errors"] / counts) if counts else None,
            "in_use": count_sd,
            "cases": counts,
        },
    }


def _around(warehouse: Document, sums: Any, costs: Mapping[str, Floats], judged: Flags) -> Document:
    """The savings and the measures."""
    pairs = ("actual", "own_rule"), ("pickface", "actual"), ("pickface", "own_rule")
    savings = {
        f"{one}_against_{other}": _saving(costs.get(f"{one}_cost"), costs.get(f"{other}_cost"), judged)
        for one, other in pairs
    }
    return {"savings": savings, **_measures(sums, warehouse)}


def _empty(warehouse: Document) -> Report:
    nothing = _figures(dict.fromkeys(TASK_COUNTS, 0)) | _around(warehouse, {}, {}, np.zeros(0, dtype=bool))
    return Report.model_validate(
        nothing | {"start": None, "end": None, "days": [], "worst": [], "notices": [Note.NOTHING_TO_REPORT.notice()]}
    )


def _written(
    tally: Tally, warehouse: Document, listed: Flags, replays: dict[str, Replayed], notices: list[Notice], worst: int
) -> Report:
    span, judged, by_period, by_item = tally.span, tally.review.judged, dict(tally.by_period), tally.by_item
    for way, replayed in replays.items():
        by_period[f"{way}_cost"], by_period[f"{way}_short"] = np.where(judged, replayed[:2], np.nan)
    totals = {}
    for name, figures in by_period.items():
        counted = figures[~np.isnan(figures) & (judged | (name in TASK_COUNTS) | ~judged.any())]
        totals[name] = counted.sum() if len(counted) else np.nan
    days = [
        {"date": date_of(span.day(period))} | _figures({name: figures[period] for name, figures in by_period.items()})
        for period in np.flatnonzero(listed).tolist()
    ]
    faces = []
    for row in np.lexsort((-by_item["actual_cost"], -by_item["shortage_cost"]))[: worst * judged.any()].tolist():
        item, own = warehouse["items"][row], {name: each[row] + 0 * totals[name] for name, each in by_item.items()}
        faces.append({"sku": item["sku"], "location": faces_in(item)[0].get("location")} | _figures(own))
    dates = {"start": date_of(span.first), "end": date_of(span.end - 1)}
    rest = _around(warehouse, tally.sums, by_period, judged) | {"days": days, "worst": faces, "notices": notices}
    return Report.model_validate(dates | _figures(totals) | rest)
