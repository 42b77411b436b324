"""The morning call, from request to answer."""

import time

import numpy as np

from pickface import limits
from pickface.answer import write_answer
from pickface.deadline import Deadline
from pickface.deciders import build_decider
from pickface.schema.decide import DecideRequest, DecideResult
from pickface.schema.deciders import DeciderBase, Timed
from pickface.site import read_site


def time_limit_of(spec: DeciderBase) -> float:
    return spec.time_limit if isinstance(spec, Timed) else limits.TIME_LIMIT_SECONDS


def needs_solver(spec: DeciderBase) -> bool:
    """Such a decider builds a tree or a MILP, and belongs on a worker."""
    return True


def decide_without_solver(request: DecideRequest, cause: str) -> DecideResult:
    """A stand-in for a decider that could not be run."""
    result = decide(request, seconds_spent=time_limit_of(request.decider))
    result.warnings.append(f"{cause}, so this plan was made without the solver.")
    return result


def decide(request: DecideRequest, *, seconds_spent: float = 0.0) -> DecideResult:
    """Plan this morning's restocks. `seconds_spent`, such as time in a queue, counts against the time limit."""
    started = time.perf_counter()
    deadline = Deadline(time_limit_of(request.decider) - seconds_spent)
    site = read_site(request.warehouse, request.date)
    decider = build_decider(request.decider, site.skus)
    decision = decider.decide(site.morning, deadline, np.random.default_rng(request.seed))
    return write_answer(request.warehouse.items, site.morning, decision, time.perf_counter() - started, site.warnings)
