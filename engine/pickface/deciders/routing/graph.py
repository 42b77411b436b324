"""Some tasks as a routing problem in whole numbers, and PyVRP's search of it.

Node 0 is the start. Task t is restocked at node 1 + t, and where anything has to be fetched, fetched at node 1 + n + t.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyvrp
from pyvrp import Activity, ActivityType
from pyvrp.search import NeighbourhoodParams

from pickface.deciders.routing.tasks import Tasks
from pickface.runtime.arrays import Floats, Ints
from pickface.runtime.deadline import GRACE_SECONDS, Deadline
from pickface.site.network import START
from pickface.tuning import routes as tuning

Nodes = list[int]  # Of one trip, without the start.
Plan = list[list[Nodes]]  # The trips of each worker.

# The longest trip for one task has this distance. A larger prize than the second is replaced by one for its rank, up
# to the third. A worker's time and a load are at most the fourth, so that no penalty overflows 64 bits.
LONGEST, LARGEST_PRIZE, HIGHEST_RANK, MOST_ROOM = 10**5, 10**8, 10**10, 10**6
# No prize makes up for one unit too much, so the best plan found is always feasible.
PARAMETERS = pyvrp.SolveParams(
    penalty=pyvrp.PenaltyParams(
        solutions_between_updates=10**9, min_penalty=2 * HIGHEST_RANK, max_penalty=2 * HIGHEST_RANK
    ),
    neighbourhood=NeighbourhoodParams(num_neighbours=tuning.NEIGHBOURS),
)


class Scale:
    """From amounts to whole numbers. It is a power of ten, so that amounts that just fit in decimals still do."""

    def __init__(self, room: float) -> None:
        self.factor = 10.0 ** math.floor(math.log10(MOST_ROOM / room)) if room < math.inf else 0.0

    def used(self, amounts: Floats) -> Ints:
        return np.ceil(np.minimum(amounts * self.factor, MOST_ROOM + 1) - 1e-9).astype(np.int64)

    def room(self, amounts: Floats) -> Ints:
        return np.floor(np.minimum(amounts, MOST_ROOM / (self.factor or 1)) * self.factor + 1e-9).astype(np.int64)


class Graph:
    def __init__(self, tasks: Tasks, rows: Ints, longest_time: float, deadline: Deadline) -> None:
        """`rows` are the faces, the most urgent first."""
        network, *ends = tasks.errands
        self.size, self.deadline = len(rows), deadline
        self.fetching = bool((ends[0].entry[rows] != START).any() or ends[0].within[rows].any())
        ends = ends[::-1][: 1 + self.fetching]
        entry, leaving, within = (
            np.concatenate([[0], *(getattr(calls, name)[rows] for calls in ends)])
            for name in ("entry", "exit", "within")
        )
        self.entry, self.minutes = entry, network.minutes(leaving[:, None], entry) + within
        np.fill_diagonal(self.minutes, 0)
        self.alone = tasks.errands.alone[rows]
        self.per_minute = LONGEST / max(float(self.alone.max()), 1e-9)
        self.distance = np.rint(np.minimum(self.minutes * self.per_minute, LARGEST_PRIZE)).astype(np.int64)
        self.time, volumes = Scale(longest_time), Scale(tasks.load)
        self.duration = self.time.used(self.minutes * tasks.timed)
        self.duration[1 : 1 + self.size, 1 + self.size :] = MOST_ROOM + 1  # Nothing is fetched after a restock.
        self.work, self.volume = self.time.used(tasks.work[rows]), volumes.used(tasks.volume[rows])
        self.load = int(volumes.room(np.array(tasks.load)))

    def prizes(self, minutes: Floats) -> Ints:
        prize = np.maximum(np.rint(np.minimum(minutes, LARGEST_PRIZE / self.per_minute) * self.per_minute), 1)
        ranked = prize >= LARGEST_PRIZE
        prize[ranked] = np.linspace(HIGHEST_RANK, 2 * LARGEST_PRIZE, int(ranked.sum()))
        return prize.astype(np.int64)

    def tasks_on(self, trip: Nodes) -> list[int]:
        return [node - 1 for node in trip if node <= self.size]

    def trip_for(self, tasks: Sequence[int]) -> Nodes:
        """They are restocked in this order, after one sweep of their sources."""
        fetches = [1 + self.size + task for task in tasks] * self.fetching
        return sorted(fetches, key=self.entry.__getitem__) + [1 + task for task in tasks]

    def along(self, table: Floats | Ints, trip: Nodes) -> float:
        return table[[0, *trip], [*trip, 0]].sum().item()

    def length(self, trip: Nodes) -> float:
        """The time that it takes a worker."""
        return self.along(self.duration, trip) + int(self.work[self.tasks_on(trip)].sum())

    def value(self, trip: Nodes, prize: Ints) -> float:
        return int(prize[self.tasks_on(trip)].sum()) - self.along(self.distance, trip)

    def improved(
        self, plan: Plan, times: Sequence[int], tasks: Ints, prize: Ints, iterations: int, again: bool
    ) -> Plan:
        """The best plan found for these tasks, from this one. With `again`, a worker may make several trips."""
        if not len(tasks) or self.deadline.moved(GRACE_SECONDS).passed:
            return plan
        kinds = list(dict.fromkeys(times))
        data, place = (
            self._problem(times, kinds, tasks, prize, again),
            {task: at for at, task in enumerate(tasks.tolist())},
        )
        restock = ActivityType.DELIVERY if self.fetching else ActivityType.CLIENT

        def activity(node: int) -> Activity:
            if node == START:
                return Activity(ActivityType.DEPOT, 0)
            return Activity(restock if node <= self.size else ActivityType.PICKUP, place[(node - 1) % self.size])

        routes = [
            pyvrp.Route(data, [activity(node) for trip in trips for node in (START, *trip)][1:], kinds.index(time))
            for trips, time in zip(plan, times, strict=True)
            if trips
        ]
        done = iter(range(iterations + 1))

        def stop(best_cost: int) -> bool:
            return (count := next(done)) == iterations or (count > 0 and self.deadline.passed)

        first = pyvrp.Solution(data, routes)
        best = pyvrp.solve(data, stop, collect_stats=False, params=PARAMETERS, initial_solution=first).best
        found: Plan = [[] for _ in times]
        free = [[worker for worker, time in enumerate(times) if time == kind] for kind in kinds]
        for route in best.routes():
            trips: dict[int, Nodes] = {}
            for each in route:
                if not each.is_depot():
                    trips.setdefault(each.trip, []).append(1 + int(tasks[each.idx]) + self.size * each.is_pickup())
            found[free[route.vehicle_type()].pop(0)] = list(trips.values())
        return found

    def _problem(
        self, times: Sequence[int], kinds: list[int], tasks: Ints, prize: Ints, again: bool
    ) -> pyvrp.ProblemData:
        clients, shipments = [], []
        for task, work, volume, worth in zip(
            *(each.tolist() for each in (tasks, self.work[tasks], self.volume[tasks], prize[tasks])), strict=True
        ):
            if self.fetching:
                shipments.append(
                    pyvrp.Shipment(
                        1 + self.size + task,
                        1 + task,
                        delivery_service_duration=work,
                        amount=[volume],
                        prize=worth,
                        required=False,
                    )
                )
            else:
                clients.append(pyvrp.Client(1 + task, [volume], service_duration=work, prize=worth, required=False))
        vehicles = [
            pyvrp.VehicleType(times.count(time), [self.load], shift_duration=time, reload_depots=[0] * again)
            for time in kinds
        ]
        locations = [pyvrp.Location(0, 0)] * len(self.distance)  # Only the tables count.
        tables: list[Any] = [[self.distance], [self.duration]]
        return pyvrp.ProblemData(
            locations, clients, [pyvrp.Depot(START)], vehicles, tables[0], tables[1], shipments=shipments
        )
