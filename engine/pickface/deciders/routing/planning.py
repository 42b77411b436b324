"""From tasks and a shift to trips."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pickface.deciders.routing.sector import Sector
from pickface.deciders.routing.tasks import Tasks, Workers, tasks_of
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.deadline import Deadline, checkpoint
from pickface.site.labour import Shift
from pickface.site.network import START
from pickface.site.situation import Situation
from pickface.site.travel import Trip
from pickface.tuning import routes as tuning


def workers_of(
    shift: Shift, hired: int, fee: float, tasks: int, timed: bool, committed: Sequence[float] = ()
) -> Workers:
    """With so many flex workers hired already. Of each kind, no more are listed than there are tasks."""
    paid = shift.staff + shift.hired
    number = np.r_[np.arange(min(paid, tasks + len(committed))), paid + np.arange(min(shift.max_flex, hired + tasks))]
    time = shift.by_worker(number, timed, committed)
    return Workers(number, time, number < paid + hired, fee).take(time > 1e-6)


def plan_trips(tasks: Tasks, order: Ints, workers: Workers, iterations: int, deadline: Deadline) -> list[Trip]:
    """`order` has the faces that may be restocked, the most urgent first. The trips come worker by worker."""
    if not len(workers.time):
        return []
    rows = _considered(tasks, order, workers)
    fetches = int((tasks.errands.fetches.entry[rows] != START).any()) * len(rows)
    iterations = math.ceil(
        iterations * min(tuning.STOPS_IN_FULL / max(len(rows) + tuning.FETCH_WEIGHT * fetches, 1), 1)
    )
    sectors = list(_sectors(tasks, rows, workers, tuning.SECTOR_STOPS // (2 if fetches else 1)))
    trips: list[Trip] = []
    for done, (own, crew) in enumerate(sectors):
        checkpoint()
        if tasks.leads[own].any():
            trips += Sector(tasks, own, crew, deadline.share(1 / (len(sectors) - done))).trips(
                iterations * len(sectors)
            )
    return sorted(trips, key=lambda trip: trip.worker)


def travel_of(now: Situation, quantity: Ints) -> Floats:
    """By face, its share of the minutes that one crew's restocks would take if they were well routed."""
    quantity = np.minimum(quantity, now.most_on_a_trip)
    done, rows, minutes = quantity > 0, np.flatnonzero(quantity), np.zeros(len(quantity))
    tasks = tasks_of(now, quantity, np.full(len(done), np.inf), done, done, now.faces.work_of(quantity))
    workers = workers_of(Shift(len(rows), now.crew.most_per_worker), 0, 0.0, len(rows), tasks.timed)
    for trip in plan_trips(tasks, rows, workers, tuning.SIMULATED_ITERATIONS, Deadline(math.inf)):
        minutes[trip.restocks] = tasks.errands.legs(trip).sum() / len(trip.restocks)
    return minutes


def _considered(tasks: Tasks, order: Ints, workers: Workers) -> Ints:
    """Far more than the workers have time for would only slow the search."""
    alone = tasks.work + tasks.errands.alone * tasks.timed
    order = order[alone[order] <= workers.time.max() * (1 + 1e-9)]
    leading, others = order[tasks.leads[order]], order[~tasks.leads[order]]
    within_reach = np.searchsorted(np.cumsum(tasks.need[leading]), tuning.CONSIDERED_WORK * workers.time.sum())
    leading = leading[: max(int(within_reach), tuning.FEWEST_CONSIDERED)]
    return np.r_[leading, others[: max(tuning.ALONG_FOR_EACH_DUE * len(leading), tuning.FEWEST_CONSIDERED)]]


def _sectors(tasks: Tasks, rows: Ints, workers: Workers, most: int) -> Iterator[tuple[Ints, Workers]]:
    """The faces are halved between two that lie far apart, and the workers with them, until few enough are together."""
    if len(rows) <= most:
        yield rows, workers
        return
    minutes, spots = tasks.errands.network.minutes, tasks.errands.restocks.entry[rows]
    one = spots[np.argmax(minutes(spots[0], spots))]
    across = np.argsort(minutes(one, spots) - minutes(spots[np.argmax(minutes(one, spots))], spots), kind="stable")
    halves = _halved(workers)
    first, second = (half.time[half.paid == workers.paid[0]].sum() for half in halves)
    needed = np.cumsum((tasks.need * (tasks.leads + 1e-6))[rows][across])
    cut = np.clip(np.searchsorted(needed, needed[-1] * first / (first + second)), 1, len(rows) - 1)
    for places, half in zip(np.split(across, [cut]), halves, strict=True):
        yield from _sectors(tasks, rows[np.sort(places)], half, most)


def _halved(workers: Workers) -> list[Workers]:
    """Every other one. A lone paid worker, or a lone flex worker, spends half of their time on either side."""
    places = np.arange(len(workers.time))
    if np.count_nonzero(workers.paid == workers.paid[0]) > 1:
        return [workers.take(places[side::2]) for side in (0, 1)]
    shared = workers._replace(time=workers.time / (1 + (places == 0)), fee=workers.fee / (2 - workers.paid[0]))
    return [shared.take(np.r_[0, places[1 + side :: 2]]) for side in (0, 1)]
