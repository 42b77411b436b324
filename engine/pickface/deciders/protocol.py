"""What every decider is asked, and what it answers."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from pickface.choices import Termination
from pickface.demand.distribution import Distribution
from pickface.runtime.arrays import Flags, Floats, Ints
from pickface.runtime.deadline import Deadline
from pickface.runtime.notices import Notice
from pickface.site.situation import Situation
from pickface.site.travel import Trip


class Workload(NamedTuple):
    """By period of the horizon."""

    restocks: Floats
    work: Floats


class Workloads(NamedTuple):
    planned: Workload  # Expected with the crew that there is.
    wanted: Workload | None  # Expected with ample labour. None where it is ample.


@dataclass(frozen=True)
class Decision:
    """This period's restocks. The flex workers follow from their work, unless later waves call for more."""

    kind: str
    quantity: Ints  # Units moved to each face; 0 is no restock.
    termination: Termination = "heuristic"
    saving: Floats | None = None  # Of a restock against waiting. None stands for this period's saving alone.
    pays_with_ample_labour: Flags | None = None  # False where only the scarcity of labour gives a face its saving.
    order: Ints | None = None  # The restocked faces, most urgent first. None ranks them by saving.
    due: Flags | None = None  # Faces that the decider's rule calls for. None for a decider that weighs costs.
    fill_to: Ints | None = None  # Where the decider has levels of its own.
    may_go: Floats | None = None  # The minutes of travel that a rule would spend to take each other face along.
    on_the_way: Flags | None = None  # With travel, the faces that could wait and are restocked for being near.
    interval_is_up: Flags | None = None  # Those that their max_interval calls for.
    trips: list[Trip] = field(default_factory=list)
    horizon: int | None = None  # In periods.
    hires: dict[int, int] = field(default_factory=dict)  # By crew, the fewest flex workers to hire.
    workloads: dict[int, Workloads] = field(default_factory=dict)  # By crew, where the decider foresees them.
    objective: float | None = None
    bound: float | None = None
    period_demand: Distribution | None = None  # Where the decider was given scenarios in place of the demand model.
    notices: list[Notice] = field(default_factory=list)


class Decider(Protocol):
    def decide(self, now: Situation, deadline: Deadline, rng: np.random.Generator) -> Decision: ...
