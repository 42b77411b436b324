"""The kinds of job: how each is split into parts, how a part is run, and how the outcomes are joined."""

import contextlib
import json
import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from pydantic_core import from_json, to_json
from redis import Redis, RedisError

import pickface
from pickface import decide, forecast, simulate, size_crew, size_faces  # Loaded now, and not by each job's fork.
from pickface.questions.newsvendor import newsvendor
from pickface.questions.simulate import Simulation, parts_of, summarise
from pickface.runtime.errors import InputError, refuse
from pickface.schema.newsvendor import NewsvendorRequest, NewsvendorResult
from pickface.schema.parsing import parse, validate
from pickface.schema.warehouse import ACCEPTED
from pickface.simulator.running import Tallies
from pickface_worker.batches import BatchRequest, BatchResult
from pickface_worker.policy_cache import PolicyCache
from pickface_worker.records import ProblemDetails
from pickface_worker.refusals import NO_MEMORY, TooLargeError

MOST_BATCH_PARTS = 64
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Context:
    """What a running part may use."""

    redis: Redis
    body: Callable[[], bytes]
    report: Callable[[float], None]
    began: float  # When its time limit started to run, on the monotonic clock.
    asked: bool = True  # As in the job's terms.


class Task:
    """By default a job is one part, whose outcome is its result."""

    request: type[BaseModel]
    result: type[BaseModel]

    def split(self, request: Any) -> list[bytes]:
        return [b"null"]

    def least_bytes(self, request: Any) -> int:
        """A size that the result is sure to reach, where it can be far larger than the request."""
        return 0

    def read(self, context: Context) -> Any:
        request = parse(self.request, context.body(), None if context.asked else ACCEPTED)
        PolicyCache(context.redis).resolve(request)
        return request

    def from_cache(self, request: Any, redis: Redis) -> bytes | None:
        """The result, if it is known without any work."""
        return None

    def solve(self, request: Any, context: Context) -> BaseModel:
        raise NotImplementedError

    def run(self, piece: bytes, context: Context) -> bytes:
        return self.solve(self.read(context), context).model_dump_json().encode()

    def join(self, outcomes: Sequence[bytes], context: Context) -> bytes:
        return outcomes[0]


class Decide(Task):
    request, result = pickface.DecideRequest, pickface.DecideResult

    def solve(self, request: pickface.DecideRequest, context: Context) -> BaseModel:
        return decide(request, seconds_spent=time.monotonic() - context.began)


class Simulate(Task):
    request, result = pickface.SimulationRequest, pickface.SimulationResult

    def split(self, request: pickface.SimulationRequest) -> list[bytes]:
        return [json.dumps([runs.start, runs.stop]).encode() for runs in parts_of(request)]

    def solve(self, request: pickface.SimulationRequest, context: Context) -> BaseModel:
        return simulate(request, progress=context.report)

    def run(self, piece: bytes, context: Context) -> bytes:
        simulation = Simulation(self.read(context))
        return simulation.run_part(range(*json.loads(piece)), context.report).model_dump_json().encode()

    def join(self, outcomes: Sequence[bytes], context: Context) -> bytes:
        tallies = [Tallies.model_validate_json(outcome) for outcome in outcomes]
        return summarise(self.read(context), tallies).model_dump_json().encode()


class SetPolicy(Task):
    request, result = pickface.PolicyRequest, pickface.PolicyResult

    def from_cache(self, request: pickface.PolicyRequest, redis: Redis) -> bytes | None:
        found = PolicyCache(redis).answer(request)
        return found.model_dump_json().encode() if found else None

    def solve(self, request: pickface.PolicyRequest, context: Context) -> BaseModel:
        return PolicyCache(context.redis).answer_or_solve(request, context.report)


class SizeCrew(Task):
    request, result = pickface.StaffingRequest, pickface.StaffingResult

    def solve(self, request: pickface.StaffingRequest, context: Context) -> BaseModel:
        return size_crew(request, progress=context.report)


class SizeFaces(Task):
    request, result = pickface.CapacityRequest, pickface.CapacityResult

    def solve(self, request: pickface.CapacityRequest, context: Context) -> BaseModel:
        return size_faces(request, progress=context.report)


class Newsvendor(Task):
    request, result = NewsvendorRequest, NewsvendorResult

    def solve(self, request: NewsvendorRequest, context: Context) -> BaseModel:
        return newsvendor(request)


class Forecast(Task):
    request, result = pickface.ForecastRequest, pickface.ForecastResult

    def least_bytes(self, request: pickface.ForecastRequest) -> int:
        quantiles = dict.fromkeys(map(str, request.quantiles), 0)
        day = len(to_json({"date": request.date, "mean": 0.0, "quantiles": quantiles})) + 1
        return day * request.days * len(request.warehouse.items if request.skus is None else request.skus)

    def solve(self, request: pickface.ForecastRequest, context: Context) -> BaseModel:
        return forecast(request)


class Batch(Task):
    """A part carries its own requests, so that no worker reads the whole batch."""

    request, result = BatchRequest, BatchResult

    def split(self, request: BatchRequest) -> list[bytes]:
        size = -(-len(request.requests) // MOST_BATCH_PARTS)
        entries = [[entry.route, entry.body] for entry in request.requests]
        return [
            to_json(entries[first : first + size], inf_nan_mode="strings") for first in range(0, len(entries), size)
        ]

    def least_bytes(self, request: BatchRequest) -> int:
        task, least = TASKS["/forecasts"], 0
        for entry in request.requests:
            if entry.route == "/forecasts":
                with contextlib.suppress(InputError):  # It is reported in its turn.
                    least += task.least_bytes(validate(task.request, entry.body))
        return least

    def run(self, piece: bytes, context: Context) -> bytes:
        entries, outcomes = from_json(piece), []
        for route, body in entries:
            outcomes.append(self._one(route, to_json(body), context))
            context.report(len(outcomes) / len(entries))
        return b"[" + b",".join(outcomes) + b"]"

    def _one(self, route: str, body: bytes, context: Context) -> bytes:
        own = Context(context.redis, lambda: body, lambda share: None, time.monotonic(), context.asked)
        try:
            if route not in TASKS or TASKS[route] is self:
                raise refuse(
                    "route", f"Input should be one of {', '.join(each for each in TASKS if each != '/batches')}"
                )
            result = TASKS[route].solve(TASKS[route].read(own), own).model_dump_json().encode()
        except RedisError:
            raise
        except Exception as error:
            return b'{"status":"failed","error":%b}' % problem_of(error).model_dump_json().encode()
        return b'{"status":"succeeded","result":%b}' % result

    def join(self, outcomes: Sequence[bytes], context: Context) -> bytes:
        return b'{"results":[' + b",".join(outcome[1:-1] for outcome in outcomes) + b"]}"


def problem_of(error: Exception) -> ProblemDetails:
    if isinstance(error, InputError):
        return ProblemDetails.of_input(error)
    if isinstance(error, TooLargeError):
        return ProblemDetails.of(507, str(error))
    if isinstance(error, MemoryError):
        return ProblemDetails.of(413, NO_MEMORY)
    log.error("job failed", exc_info=error)
    return ProblemDetails.of(500, f"pickface failed: {type(error).__name__}: {error}")


TASKS: dict[str, Task] = {
    "/decide": Decide(),
    "/simulations": Simulate(),
    "/policies": SetPolicy(),
    "/staffing": SizeCrew(),
    "/capacities": SizeFaces(),
    "/newsvendor": Newsvendor(),
    "/forecasts": Forecast(),
    "/batches": Batch(),
}
