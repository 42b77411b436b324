"""The kinds of job: how each is split into parts, how a part is run, and how the outcomes are joined."""

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from redis import Redis

import pickface
from pickface.schema.parsing import parse
from pickface.simulation.running import Tallies
from pickface.simulation.simulating import parts_of, run_part, summarise
from pickface.simulation.world import World


@dataclass(frozen=True)
class Context:
    """What a running part may use."""

    redis: Redis
    body: Callable[[], bytes]
    report: Callable[[float], None]
    began: float  # When its time limit started to run, on the monotonic clock.


class Task:
    """By default a job is one part, whose outcome is its result."""

    request: type[BaseModel]
    result: type[BaseModel]

    def split(self, request: Any) -> list[bytes]:
        return [b"null"]

    def read(self, context: Context) -> Any:
        return parse(self.request, context.body())

    def solve(self, request: Any, context: Context) -> BaseModel:
        raise NotImplementedError

    def run(self, piece: bytes, context: Context) -> bytes:
        return self.solve(self.read(context), context).model_dump_json().encode()

    def join(self, outcomes: Sequence[bytes], context: Context) -> bytes:
        return outcomes[0]


class Decide(Task):
    request, result = pickface.DecideRequest, pickface.DecideResult

    def solve(self, request: pickface.DecideRequest, context: Context) -> BaseModel:
        return pickface.decide(request, seconds_spent=time.monotonic() - context.began)


class Simulate(Task):
    request, result = pickface.SimulationRequest, pickface.SimulationResult

    def split(self, request: pickface.SimulationRequest) -> list[bytes]:
        return [json.dumps([runs.start, runs.stop]).encode() for runs in parts_of(request)]

    def solve(self, request: pickface.SimulationRequest, context: Context) -> BaseModel:
        return pickface.simulate(request, progress=context.report)

    def run(self, piece: bytes, context: Context) -> bytes:
        world = World(self.read(context))
        return run_part(world, range(*json.loads(piece)), context.report).model_dump_json().encode()

    def join(self, outcomes: Sequence[bytes], context: Context) -> bytes:
        tallies = [Tallies.model_validate_json(outcome) for outcome in outcomes]
        return summarise(self.read(context), tallies).model_dump_json().encode()


TASKS: dict[str, Task] = {"/decide": Decide(), "/simulations": Simulate()}
