"""The kinds of job: how each is split into parts, how a part is run, and how the outcomes are joined."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel
from redis import Redis

import pickface
from pickface.schema.parsing import parse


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

    def solve(self, request: Any, context: Context) -> BaseModel:
        raise NotImplementedError

    def run(self, piece: bytes, context: Context) -> bytes:
        return self.solve(parse(self.request, context.body()), context).model_dump_json().encode()

    def join(self, outcomes: Sequence[bytes], context: Context) -> bytes:
        return outcomes[0]


class Decide(Task):
    request, result = pickface.DecideRequest, pickface.DecideResult

    def solve(self, request: pickface.DecideRequest, context: Context) -> BaseModel:
        return pickface.decide(request, seconds_spent=time.monotonic() - context.began)


TASKS: dict[str, Task] = {"/decide": Decide()}
