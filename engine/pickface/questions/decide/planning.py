"""The morning call, from request to answer."""

import math
from dataclasses import replace

import numpy as np

from pickface.deciders.by_crew import for_all_crews
from pickface.deciders.lookahead.decider import KIND
from pickface.deciders.rules import CheapestNow
from pickface.deciders.visits import for_the_site
from pickface.notes import Note
from pickface.questions.decide.expected import Expected, expected_of
from pickface.questions.decide.writing import write_answer
from pickface.questions.warm_up import warm_up
from pickface.reader.deciders import build_decider, crews_for
from pickface.reader.site import Site, read_site
from pickface.runtime.arrays import Array
from pickface.runtime.deadline import CLOCK, CutOff, Deadline
from pickface.runtime.errors import refuse
from pickface.schema.decide import DecideRequest, DecideResult
from pickface.schema.deciders import Auto, Lookahead

# A stand-in searches for so long, and takes so long for each item to read the site and to write the answer.
STAND_IN_SECONDS, STAND_IN_SECONDS_AN_ITEM = 1.0, 1e-4
# So long past the time limit, the decider is cut off and a plain plan stands in. Later still, all work is cut off.
DECIDER_LATE_SECONDS, LATE_SECONDS = 1.0, 1.6
# The search ends earlier by the time that its last pass and the answer take for each item.
SECONDS_AN_ITEM = 2.5e-5


def decide(request: DecideRequest, *, seconds_spent: float = 0.0) -> DecideResult:
    """Plan this morning's restocks, or this wave's.

    `seconds_spent`, such as time in a queue, counts against the time limit.
    """
    return _decide_within(request, max(request.decider.seconds_allowed - seconds_spent, 0))[0]


def decide_with_expectations(request: DecideRequest, past: Array) -> tuple[DecideResult, Expected]:
    """For a caller that keeps the histories as a matrix: see `read_site`."""
    result, site = _decide_within(request, request.decider.seconds_allowed, past=past)
    return result, expected_of(site, result)


def _decide_within(
    request: DecideRequest, seconds: float, search_seconds: float = math.inf, past: Array | None = None
) -> tuple[DecideResult, Site]:
    if request.decider.needs_solver:
        warm_up()
    started, limit = CLOCK.now(), Deadline(seconds)
    search = Deadline(min(seconds - min(SECONDS_AN_ITEM * len(request.warehouse.items), seconds / 3), search_seconds))
    with CutOff(limit.moved(LATE_SECONDS)):
        site = read_site(request.warehouse, request.date, request.time, told=True, past=past)
        site = replace(site, now=replace(site.now, crews=crews_for(request.decider, site)))
        decider, notices = build_decider(request.decider, site, explaining=True)
        decision, rng = None, np.random.default_rng(request.seed)
        with CutOff(limit.moved(DECIDER_LATE_SECONDS)):
            decision = decider.decide(site.now, search, rng)
        # With a tree of the user's own, the site has no demand that a plain plan could go by.
        if decision is None and not getattr(request.decider, "tree", None):
            kind = KIND if isinstance(request.decider, Auto) else request.decider.kind
            plain = for_all_crews(site.now, lambda _: for_the_site(CheapestNow(kind), site.now, True, iterations=1))
            decision = plain.decide(site.now, search, rng)
        if decision:
            return write_answer(request, site, decision, CLOCK.now() - started, site.notices + notices), site
    raise refuse("decider.time_limit", "Time ran out before any plan was ready. Raise the limit, or send less at once")


def stand_in_seconds(request: DecideRequest) -> float:
    """So long before the limit a stand-in is begun, to be ready at it."""
    return STAND_IN_SECONDS + STAND_IN_SECONDS_AN_ITEM * len(request.warehouse.items)


def decide_without_solver(request: DecideRequest, cause: str, seconds: float) -> DecideResult:
    """The lookahead's plan, as a stand-in. A tree of the user's own has no demand model, so its first day decides."""
    if getattr(request.decider, "tree", None):
        result, source = _decide_within(request, seconds, 0)[0], "that of the tree's first day"
    else:
        request = request.model_copy(update={"decider": Lookahead(kind="lookahead")})
        result, source = _decide_within(request, seconds, STAND_IN_SECONDS)[0], "the lookahead's"
    return result.telling(Note.STAND_IN.notice(cause=cause, source=source))
