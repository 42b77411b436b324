"""A decider for each crew, and their plans as one."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from pickface.choices import Termination
from pickface.deciders.protocol import Decider, Decision
from pickface.demand.distribution import stack
from pickface.runtime.arrays import Array, Ints
from pickface.runtime.cores import thread_count
from pickface.runtime.deadline import Deadline, with_cutoffs
from pickface.runtime.notices import distinct
from pickface.site.crews import Parts
from pickface.site.situation import Situation
from pickface.site.travel import Trip

WEAKEST_FIRST: tuple[Termination, ...] = ("time_limit", "heuristic", "optimal")

# The decider for these faces.
Build = Callable[[Ints], Decider]


def for_all_crews(now: Situation, build: Build, side_by_side: bool = False) -> Decider:
    """Deciders that neither fork nor draw at random may run side by side. The others take turns."""
    return build(np.arange(len(now.faces))) if len(now.crews) == 1 else _ByCrew(Parts(now), build, side_by_side)


class _ByCrew:
    def __init__(self, parts: Parts, build: Build, side_by_side: bool) -> None:
        self.parts, self.deciders, self.side_by_side = parts, [build(part.rows) for part in parts], side_by_side

    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision:
        situations = self.parts.of(now)
        if self.side_by_side:
            with ThreadPoolExecutor(thread_count()) as pool:  # Of its own, since each crew's work uses the shared one.
                decide = with_cutoffs(lambda each, part: each.decide(part, deadline, rng))
                plans = list(pool.map(decide, self.deciders, situations))
        else:
            turns = zip(self.deciders, situations, self.parts.deadlines(deadline), strict=True)
            plans = [decider.decide(part, share, rng) for decider, part, share in turns]
        return self._joined(now, plans)

    def _joined(self, now: Situation, plans: Sequence[Decision]) -> Decision:
        def of_all(name: str) -> list[Any]:
            found = [getattr(plan, name) for plan in plans]
            return [] if any(each is None for each in found) else found

        def by_face(name: str) -> Array | None:
            return self.parts.joined(columns) if (columns := of_all(name)) else None

        def total(name: str) -> float | None:
            """A time limit can leave the crews with different horizons, whose costs do not add up."""
            if len(horizons) != 1 or not (costs := of_all(name)):
                return None
            return sum(costs) + self.parts.idle_wages(now, *horizons)

        horizons, demands = set(of_all("horizon")), of_all("period_demand")
        return Decision(
            kind=plans[0].kind,
            quantity=self.parts.joined(of_all("quantity")),
            termination=min(of_all("termination"), key=WEAKEST_FIRST.index),
            saving=by_face("saving"),
            pays_with_ample_labour=by_face("pays_with_ample_labour"),
            order=self._in_step(orders) if (orders := of_all("order")) else None,
            due=by_face("due"),
            fill_to=by_face("fill_to"),
            on_the_way=by_face("on_the_way"),
            interval_is_up=by_face("interval_is_up"),
            trips=sorted(
                (
                    Trip(part.crew, trip.worker, part.rows[trip.fetches], part.rows[trip.restocks])
                    for part, plan in zip(self.parts, plans, strict=True)
                    for trip in plan.trips
                ),
                key=lambda trip: trip.crew,
            ),
            horizon=min(horizons, default=None),
            hires={part.crew: plan.hires.get(0, 0) for part, plan in zip(self.parts, plans, strict=True)},
            workloads={
                part.crew: plan.workloads[0] for part, plan in zip(self.parts, plans, strict=True) if plan.workloads
            },
            objective=total("objective"),
            bound=total("bound"),
            period_demand=stack([(part.rows, each) for part, each in zip(self.parts, demands, strict=True)])
            if demands
            else None,
            notices=distinct(notice for plan in plans for notice in plan.notices),
        )

    def _in_step(self, orders: Sequence[Ints]) -> Ints:
        """The crews work at the same time, so their lists advance together."""
        rows = np.concatenate([part.rows[order] for part, order in zip(self.parts, orders, strict=True)])
        progress = np.concatenate([np.arange(len(order)) / max(len(order), 1) for order in orders])
        return rows[np.argsort(progress, kind="stable")]
