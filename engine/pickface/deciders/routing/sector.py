"""The trips of as many tasks as can be searched together.

PyVRP rarely opens a second trip for a worker. So trips are first formed as if each had a worker of its own, and then
dealt out. Only if they do not all fit is the search run again, with the workers that there are.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from pickface.deciders.routing.graph import Graph, Nodes, Plan
from pickface.deciders.routing.tasks import Tasks, Workers
from pickface.runtime.arrays import Ints
from pickface.runtime.deadline import Deadline
from pickface.site.travel import Trip
from pickface.tuning import routes as tuning


def trips_in(plan: Plan) -> list[Nodes]:
    return [trip for trips in plan for trip in trips]


class Sector:
    def __init__(self, tasks: Tasks, rows: Ints, workers: Workers, deadline: Deadline) -> None:
        """`rows` are the faces, the most urgent first."""
        self.rows, self.workers = rows, workers
        self.graph = graph = Graph(tasks, rows, float(workers.time.max()), deadline)
        self.times: list[int] = graph.time.room(workers.time).tolist()
        self.worth, self.walk = tasks.prize[rows], tasks.walk[rows]
        self.due, self.leads = tasks.due[rows], tasks.leads[rows]
        self.need = graph.time.used(tasks.need[rows])

    def trips(self, iterations: int) -> list[Trip]:
        """Those that are due are routed first, each as if it were worth a trip. Then all get their own prizes."""
        graph, paid, due = self.graph, int(self.workers.paid.sum()), np.flatnonzero(self.due)
        first, eager = max(round(iterations * tuning.FIRST_STAGE), 1), graph.prizes(self.worth + graph.alone)
        plan = self._extended([[] for _ in range(paid)], self.times[:paid], due, eager, first)
        left = np.setdiff1d(due, self._served(plan))
        by_flex = self._extended([[] for _ in self.times[paid:]], self.times[paid:], left, eager, first)
        hired = [worker for worker, trips in enumerate(by_flex, start=paid) if trips and self._pays_a_fee(trips)]
        plan, working = plan + [by_flex[worker - paid] for worker in hired], [*range(paid), *hired]
        times = [self.times[worker] for worker in working]
        plan = self._extended(plan, times, np.arange(graph.size), graph.prizes(self.worth), max(iterations - first, 1))
        return [
            Trip(0, int(self.workers.number[worker]), self._fetches(trip), self.rows[graph.tasks_on(trip)])
            for worker, trips in zip(working, self._evened(plan, times, paid), strict=True)
            for trip in sorted(trips, key=lambda trip: min(graph.tasks_on(trip)))
        ]

    def _fetches(self, trip: Nodes) -> Ints:
        size = self.graph.size
        return self.rows[[(node - 1) % size for node in trip if (node > size) == self.graph.fetching]]

    def _served(self, plan: Plan) -> Ints:
        return np.array([task for trip in trips_in(plan) for task in self.graph.tasks_on(trip)], dtype=np.int64)

    def _pays_a_fee(self, trips: list[Nodes]) -> bool:
        travel = sum(self.graph.along(self.graph.minutes, trip) for trip in trips)
        return self.worth[self._served([trips])].sum() - travel > self.workers.fee

    def _extended(self, plan: Plan, times: Sequence[int], tasks: Ints, prize: Ints, iterations: int) -> Plan:
        """The plan, with those of these tasks that pay."""
        graph, served = self.graph, self._served(plan)
        if not (len(tasks) and times):
            return plan
        waiting = np.setdiff1d(tasks[self.leads[tasks]], served)
        spare = sum(times) - sum(map(graph.length, trips_in(plan)))
        likely, rest = np.split(
            waiting, [np.searchsorted(np.cumsum(self.need[waiting]), tuning.LIKELY_WORK * spare, "right")]
        )
        apart = [[trip] for trip in trips_in(plan) + self._filled(likely, max(times))]
        apart += [[] for _ in range(2 + len(apart) // 4)]
        pool = np.union1d(served, likely) if len(rest) else tasks
        trips = trips_in(
            self._paying(graph.improved(apart, [max(times)] * len(apart), pool, prize, iterations, again=False), prize)
        )
        dealt, left = self._dealt(sorted(trips, key=graph.length, reverse=True), times)
        if not (left or len(rest)):
            return dealt
        trips.sort(key=lambda trip: graph.value(trip, prize) / graph.length(trip), reverse=True)
        dealt = self._topped_up(*self._dealt(trips + self._filled(rest, max(times)), times), times)
        best = max(dealt, plan, key=lambda each: sum(graph.value(trip, prize) for trip in trips_in(each)))
        return self._paying(graph.improved(best, times, tasks, prize, iterations, again=True), prize)

    def _paying(self, plan: Plan, prize: Ints) -> Plan:
        """Without the trips that nothing calls for, or that cost more than they bring."""
        graph = self.graph
        return [
            [trip for trip in trips if self.leads[graph.tasks_on(trip)].any() and graph.value(trip, prize) > 0]
            for trips in plan
        ]

    def _filled(self, tasks: Ints, time: int) -> list[Nodes]:
        """Carts filled in the order of the walk, for the search to improve on."""
        graph, trips = self.graph, []
        waiting = [task for task in tasks[np.argsort(self.walk[tasks])].tolist() if self._first_that_fit([task], time)]
        while waiting:
            count = self._first_that_fit(waiting, time)
            trips.append(graph.trip_for(waiting[:count]))
            waiting = waiting[count:]
        return trips

    def _first_that_fit(self, tasks: Sequence[int], time: float) -> int:
        """How many of these, from the first on, go on one trip."""
        graph, volume = self.graph, 0
        for count, task in enumerate(tasks):
            volume += graph.volume[task]
            if volume > graph.load or graph.length(graph.trip_for(tasks[: count + 1])) > time:
                return count
        return len(tasks)

    def _dealt(self, trips: Iterable[Nodes], times: Sequence[int], evenly: bool = False) -> tuple[Plan, list[Nodes]]:
        """Each trip goes to the first worker who has the time, or to the one who has most. Some may be left over."""
        plan: Plan = [[] for _ in times]
        spare, left = np.array(times, dtype=float), []
        for trip in trips:
            length = self.graph.length(trip)
            if spare[worker := int(np.argmax(spare if evenly else spare >= length))] >= length:
                plan[worker].append(trip)
                spare[worker] -= length
            else:
                left.append(trip)
        return plan, left

    def _topped_up(self, plan: Plan, left: list[Nodes], times: Sequence[int]) -> Plan:
        """With parts of the trips that were left over, in the time that the workers have to spare."""
        graph = self.graph
        spare = np.array([time - sum(map(graph.length, trips)) for time, trips in zip(times, plan, strict=True)])
        for tasks in map(graph.tasks_on, left):
            while count := self._first_that_fit(tasks, spare[worker := int(np.argmax(spare))]):
                plan[worker].append(trip := graph.trip_for(tasks[:count]))
                spare[worker] -= graph.length(trip)
                tasks = tasks[count:]
        return plan

    def _evened(self, plan: Plan, times: Sequence[int], paid: int) -> Plan:
        """Spread over the workers, if the trips fit that way too. A flex worker who is not needed gets none."""
        trips = sorted(trips_in(plan), key=self.graph.length, reverse=True)
        needed = max([paid, *(worker + 1 for worker, own in enumerate(plan) if own)])
        even, left = self._dealt(trips, times[:needed], evenly=True)
        return plan if left else even + plan[needed:]
