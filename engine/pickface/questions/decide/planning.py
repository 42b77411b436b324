"""The morning call, from request to answer."""

import time
from dataclasses import replace

import numpy as np

from pickface.notes import Note
from pickface.questions.decide.writing import write_answer
from pickface.questions.warm_up import warm_up_for
from pickface.reader.deciders import build_decider, crews_for
from pickface.reader.site import read_site
from pickface.runtime.deadline import Deadline
from pickface.schema.decide import DecideRequest, DecideResult
from pickface.schema.deciders import Lookahead

STAND_IN_SECONDS = 1.0


def decide(request: DecideRequest, *, seconds_spent: float = 0.0) -> DecideResult:
    """Plan this morning's restocks, or this wave's.

    `seconds_spent`, such as time in a queue, counts against the time limit.
    """
    warm_up_for([request.decider], request.warehouse)
    started = time.perf_counter()
    deadline = Deadline(request.decider.seconds_allowed - seconds_spent)
    site = read_site(request.warehouse, request.date, request.time, told=True)
    site = replace(site, now=replace(site.now, crews=crews_for(request.decider, site)))
    decider, notices = build_decider(request.decider, site, explaining=True)
    decision = decider.decide(site.now, deadline, np.random.default_rng(request.seed))
    seconds = time.perf_counter() - started
    return write_answer(request, site, decision, seconds, site.notices + notices)


def decide_without_solver(request: DecideRequest, cause: str) -> DecideResult:
    """The lookahead's plan, as a stand-in. A tree of the user's own has no demand model, so its first day decides."""
    if getattr(request.decider, "tree", None):
        result, source = decide(request, seconds_spent=request.decider.seconds_allowed), "that of the tree's first day"
    else:
        lookahead = Lookahead(kind="lookahead", time_limit=min(request.decider.seconds_allowed, STAND_IN_SECONDS))
        result, source = decide(request.model_copy(update={"decider": lookahead})), "the lookahead's"
    return result.telling(Note.STAND_IN.notice(cause=cause, source=source))
