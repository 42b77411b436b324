"""Setting min/max levels, from request to result."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pickface.min_max.candidates import without_stopped, worth_trying
from pickface.min_max.cycles import DESCENT, EXACT
from pickface.min_max.heuristic import heuristic_reorder_below
from pickface.min_max.long_run import LongRun, MinMaxLevels
from pickface.min_max.on_position import PositionLongRun
from pickface.min_max.outcome import Outcome, joined
from pickface.min_max.reserve import best_reserve
from pickface.min_max.robust import robust_levels
from pickface.min_max.trial import Trial
from pickface.min_max.unseen import UnseenLongRun
from pickface.notes import Note
from pickface.questions.levels.fingerprint import policy_id_of
from pickface.questions.warm_up import warm_up
from pickface.reader.deciders import uncertainty_of
from pickface.reader.site import Site, read_site
from pickface.reader.trees import tree_settings
from pickface.runtime import limits
from pickface.runtime.arrays import Ints
from pickface.runtime.deadline import Deadline
from pickface.runtime.notices import Notice
from pickface.runtime.progress import Progress, within
from pickface.schema.deciders import FaceLevels
from pickface.schema.policies import CrewStaff, PolicyRequest, PolicyResult, SetLevels
from pickface.site.crew_search import cheapest_size
from pickface.site.crews import Parts
from pickface.site.labour import NO_DAYS_OFF, Crew
from pickface.site.situation import Situation
from pickface.timeline import Timeline
from pickface.tuning import levels as tuning

LONG_RUN_METHODS = ("exact", "local_search")
FOR_WEEKS = (*LONG_RUN_METHODS, "heuristic")


def set_policy(request: PolicyRequest, *, progress: Progress = lambda share: None) -> PolicyResult:
    """Min/max levels for each face. They do not depend on the order in which the items are listed.

    `progress` is told roughly the share done.
    """
    return levels_under(policy_id_of(request), request, progress)


def levels_under(policy_id: str, request: PolicyRequest, progress: Progress) -> PolicyResult:
    """For a caller who already has the request's id."""
    if request.method in ("robust", "stochastic_program"):
        warm_up()
    warehouse, deadline = request.warehouse, Deadline(request.time_limit)
    in_order = warehouse.model_copy(update={"items": sorted(warehouse.items, key=lambda item: item.sku)})
    site = read_site(in_order, request.date, request.time)
    now, items, parts = replace(site.now, orders_known=False), site.items, Parts(site.now)  # A min sees no orders.
    found, done = [], 0.0
    for part, situation, turn in zip(parts, parts.of(now), parts.deadlines(deadline), strict=True):
        found.append(_of_one_crew(request, site, part.rows, situation, turn, within(progress, done, situation.share)))
        progress(done := min(done + situation.share, 1.0))
    outcome = joined(parts, [outcome for outcome, _ in found], now.crews, request.optimize_staff)
    mean, coarse = (
        parts.joined([getattr(long_run, name) for _, long_run in found]) for name in ("daily_mean", "coarse")
    )
    costs = outcome.cost_per_day
    intervals = parts.joined([long_run.days_between(own.reorder_below, own.crews[0]) for own, long_run in found])
    columns = (
        outcome.reorder_below.tolist(),
        np.minimum(outcome.fill_to + items.blocked_room(), items.places.total(items.fill_to)).tolist(),
        [None] * len(site.skus) if costs is None else costs.tolist(),
        [None] * len(site.skus) if outcome.reserve is None else outcome.reserve.tolist(),
        [days or None for days in intervals.tolist()],
    )
    values = {each.sku: each for each in _values(site, *columns)}
    faces, crews = now.faces, outcome.crews
    no_pack_fits = (faces.fill_to < faces.pack_size) & (not faces.backlog)
    left_empty = (outcome.reorder_below <= 0) & ~no_pack_fits & (mean >= 1) & (not faces.backlog)
    findings = {
        Note.LEVELS_OUT_OF_TIME: outcome.late,
        Note.STAYS_BLOCKED: items.blocked > 0,
        Note.COARSE_LEVELS: coarse,
        Note.LEVELS_ON_THE_POSITION: faces.lead_time > 0,
        Note.NO_PACK_FITS: no_pack_fits,
        Note.LEFT_EMPTY: left_empty & (request.method in LONG_RUN_METHODS),
    }
    notices = [*site.lasting_notices, *outcome.notices, *site.about_faces(findings)]
    if (now.demand.dependence.present and not faces.unseen) or len(now.demand.customers):
        notices.append(Note.DAYS_TAKEN_AS_INDEPENDENT.notice(what="levels"))
    if request.method in FOR_WEEKS and len(now.demand.typical_weeks) > now.timeline.week:
        notices.append(Note.LEVELS_FOR_THE_CALENDAR.notice(weeks=tuning.CALENDAR_WEEKS))
    rostered = any(labour.staff_by_weekday for labour in warehouse.labours)
    return PolicyResult(
        policy_id=policy_id_of(request, [*columns[:2], *(crew.size for crew in crews)])
        if outcome.hurried
        else policy_id,
        values=[values[item.sku] for item in warehouse.items],
        staff=sum(crew.size for crew in crews) if warehouse.labours else None,
        staff_by_weekday=np.sum([crew.roster for crew in crews], axis=0).tolist() if rostered else None,
        crews=[
            CrewStaff(id=given.id, staff=crew.size, staff_by_weekday=crew.roster if given.staff_by_weekday else None)
            for given, crew in zip(warehouse.crews or [], crews, strict=False)
        ],
        objective=None
        if outcome.objective is None
        else outcome.objective + _idle_wages(request, parts, replace(now, crews=crews)),
        cached=False,
        notices=notices,
    )


def _in_units(level: int, steps: int) -> float:
    """The lowest level stands for never, in any unit."""
    return level if level == -limits.UNITS else level / steps


def _values(site: Site, reorder_below: list[int], fill_to: list[int], *more: list[Any]) -> Iterator[SetLevels]:
    items, never = site.items, -limits.UNITS * site.now.faces.backlog
    places, least = items.places, np.array(reorder_below) - 1
    by_face = (places.shared_out(each, items.fill_to).tolist() for each in (least, np.array(fill_to)))
    shares = zip(*by_face, strict=True)
    for item, steps, below, most, cost, reserve, days in zip(
        items.warehouse.items, items.steps.tolist(), reorder_below, fill_to, *more, strict=True
    ):
        yield SetLevels(
            sku=item.sku,
            reorder_below=_in_units(below, steps),
            fill_to=most / steps,
            min=(below - 1) / steps if below > never else None,
            max=most / steps,
            faces=[
                FaceLevels(location=face.location, min=low / steps if below > never else None, max=high / steps)
                for face, (low, high) in zip(item.places, shares, strict=False)
            ],
            cost_per_day=cost,
            reserve=reserve and _in_units(reserve, steps),
            every_days=days,
        )


def _idle_wages(request: PolicyRequest, parts: Parts, now: Situation) -> float:
    return parts.idle_wages(now, len(list(request.tree.layers())) - 1 if request.tree else len(request.branching))


def long_run_of(now: Situation, timeline: Timeline | None = None) -> LongRun:
    kind = UnseenLongRun if now.faces.unseen else PositionLongRun if now.faces.lead_time.any() else LongRun
    return kind(now, timeline)


def _of_one_crew(
    request: PolicyRequest, site: Site, rows: Ints, now: Situation, deadline: Deadline, progress: Progress
) -> tuple[Outcome, LongRun]:
    if not request.optimize_staff and now.outsized.any():  # No level may call for a restock that is never done.
        most = np.where(now.outsized, now.packs_in_a_shift, 0).astype(np.int64) * now.faces.pack_size
        now = replace(now, faces=now.faces.filling_to(np.where(now.outsized, most, now.faces.fill_to)))
    long_run = long_run_of(now)
    if request.method != "stochastic_program":
        return _long_run_levels(request, now, long_run, deadline, progress), long_run
    from pickface.min_max.program import program_levels

    settings, rng = tree_settings(request, site.skus).of_faces(rows), np.random.default_rng(request.seed)
    outcome = program_levels(now, settings, request.optimize_staff, deadline, rng)
    if not any(request.warehouse.missing_demand()):
        levels = long_run.cost_of(outcome.reorder_below, outcome.fill_to)
        outcome = replace(outcome, cost_per_day=levels.cost_per_day)
        if request.warehouse.orders_known:
            outcome = replace(outcome, reserve=best_reserve(Trial(now), levels, outcome.crews[0], long_run)[1])
    return outcome, long_run


def _long_run_levels(
    request: PolicyRequest, now: Situation, long_run: LongRun, deadline: Deadline, progress: Progress
) -> Outcome:
    faces, crew, late = now.faces, now.crew, np.zeros(len(now.faces), dtype=bool)
    notices: list[Notice] = []
    choices: list[list[MinMaxLevels]] = []  # Each has the levels at several prices.
    shifts = replace(crew, off=NO_DAYS_OFF).week  # A day off has no picks, so it lacks no labour.
    scarce = request.optimize_staff or any(shift.staff_work < faces.full_work.sum() for shift in shifts)
    if request.method == "heuristic":
        choices.append([long_run.cost_of(heuristic_reorder_below(now), faces.fill_to)])
    elif request.method == "robust":
        reorder_below, fill_to, late = robust_levels(uncertainty_of(request), now, deadline)
        choices.append([long_run.cost_of(reorder_below, fill_to)])
    else:
        stake = np.median(
            (faces.rates.restock + faces.rates.bulk_pick * long_run.daily_mean)[
                long_run.daily_mean >= np.median(long_run.daily_mean)
            ]
        )
        prices = np.array(tuning.PRICE_STEPS[: None if scarce else 1]) * stake
        # A face that has to queue for a busy crew may do better with levels that would last it a day.
        for each in [long_run, *([long_run_of(now, now.timeline.by_day)] if scarce and long_run.in_a_day > 1 else [])]:
            found = each.best(prices, EXACT if request.method == "exact" else DESCENT)
            choices.append([without_stopped(levels, now, long_run.daily_mean) for levels in found])
    enough = crew.enough_for(faces.full_work.sum())
    work = choices[0][0].slots_per_day.sum() * faces.slot / now.timeline.periods_in(1)
    start = min(crew.enough_in_all(work), enough)
    trial, trials = functools.cache(lambda: Trial(now)), itertools.count()

    def cost_on_trial(levels: MinMaxLevels, crew: Crew) -> float:
        progress(1 - 0.7 * 0.8 ** next(trials))  # Their number is not known ahead.
        return trial().cost_per_day(levels, crew)

    @functools.cache
    def best_for(crew: Crew) -> tuple[float, MinMaxLevels]:
        tried = [levels for candidates in choices for levels in worth_trying(candidates, crew, faces)]
        if len(tried) == 1 and not request.optimize_staff:
            return 0.0, tried[0]
        if request.method == "robust" and deadline.passed:
            notices[:] = [Note.CREWS_OUT_OF_TIME.notice()]
            return (0.0 if crew.size == start else np.inf), tried[0]
        costs = np.array([cost_on_trial(levels, crew) for levels in tried])
        wages = np.mean([shift.employment() for shift in crew.week]) * now.timeline.periods_in(1)
        place = costs.argmin() if costs.min() - wages < (1 - tuning.CLEAR_GAIN) * (costs[0] - wages) else 0
        return costs[place], tried[place]

    @functools.cache
    def with_reserve(crew: Crew) -> tuple[float, Ints | None]:
        cost, levels = best_for(crew)
        if not request.warehouse.orders_known or cost == np.inf:
            return cost, None
        return best_reserve(trial(), levels, crew, long_run)

    if request.optimize_staff:
        crew = crew.sized(cheapest_size(lambda staff: with_reserve(crew.sized(staff))[0], start, enough))
    levels, reserve = best_for(crew)[1], with_reserve(crew)[1]
    if len(choices) > 1:
        levels = long_run.cost_of(levels.reorder_below, levels.fill_to)
    hurried = bool(notices or late.any())
    return Outcome(
        levels.reorder_below, levels.fill_to, (crew,), late, levels.cost_per_day, None, notices, hurried, reserve
    )
