"""The morning call, from request to answer."""

import time

import numpy as np

from pickface.answer import write_answer
from pickface.deadline import Deadline
from pickface.deciders.building import build_decider
from pickface.schema.decide import DecideRequest, DecideResult
from pickface.site import read_site


def decide_without_solver(request: DecideRequest, cause: str) -> DecideResult:
    """A stand-in for a decider that could not be run."""
    result = decide(request, seconds_spent=request.decider.seconds_allowed)
    result.warnings.append(f"{cause}, so this plan was made without the solver.")
    return result


def decide(request: DecideRequest, *, seconds_spent: float = 0.0) -> DecideResult:
    """Plan this morning's restocks. `seconds_spent`, such as time in a queue, counts against the time limit."""
    started = time.perf_counter()
    deadline = Deadline(request.decider.seconds_allowed - seconds_spent)
    site = read_site(request.warehouse, request.date)
    decider, warnings = build_decider(request.decider, site)
    decision = decider.decide(site.morning, deadline, np.random.default_rng(request.seed))
    seconds = time.perf_counter() - started
    return write_answer(request.warehouse.items, site.morning, decision, seconds, site.warnings + warnings)
