"""The threads in which the API plans and reads files. Work stops when its caller has gone."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from typing import TypeVar

import anyio
from fastapi import HTTPException
from starlette.requests import ClientDisconnect

from pickface.runtime.deadline import CLOCK, CutOff, Deadline

Value = TypeVar("Value")

LOOK_EVERY_SECONDS = 0.1
QUICK_SECONDS = 2.0
# A full quick lane gives a turn within seconds. If none comes for this long, its work has hung.
HUNG_SECONDS = 10.0


class Threads:
    """Nobody can tell from a small request that it will take long. So it begins in the `quick` lane, and after
    QUICK_SECONDS moves to the `long` one. If that is full while others wait, it stops, and queues there to begin again.
    """

    def __init__(self) -> None:
        # The counts bound memory. The `other` lane is for all but the morning call, which it therefore cannot hold up.
        self.quick, self.long, self.other = anyio.CapacityLimiter(3), anyio.CapacityLimiter(3), anyio.CapacityLimiter(2)
        self.database = anyio.CapacityLimiter(12)  # For short calls to it, which may all be waiting for one writer.
        self._any_number = anyio.CapacityLimiter(math.inf)
        self._waited_since = math.inf  # Since when requests have waited for the quick lane, and none got it.

    @property
    def jammed(self) -> bool:
        """Whether small requests wait in vain."""
        return not self.quick.available_tokens and CLOCK.now() - self._waited_since > HUNG_SECONDS

    async def run(
        self,
        lane: anyio.CapacityLimiter,
        call: Callable[[], Value],
        gone: Callable[[], Awaitable[bool]],
        wait: Deadline,
    ) -> Value:
        """A call that has had no turn by `wait` is refused."""
        turn = Deadline(math.inf)

        def work() -> list[Value]:
            with CutOff(turn):
                return [call()]
            return []

        if lane is self.quick:
            self._waited_since = min(self._waited_since, CLOCK.now())
        with anyio.move_on_after(max(wait.remaining, QUICK_SECONDS + 1)) as waiting:
            await lane.acquire_on_behalf_of(turn)
        if waiting.cancelled_caught:
            raise HTTPException(429, "Other plans took all of this one's time limit. Try again shortly")
        began = CLOCK.now()
        if lane is self.quick:
            self._waited_since = began if lane.statistics().tasks_waiting else math.inf
        try:
            if await gone():
                raise ClientDisconnect
            done = asyncio.ensure_future(anyio.to_thread.run_sync(work, limiter=self._any_number))
            while not (await asyncio.wait([done], timeout=LOOK_EVERY_SECONDS))[0]:
                overstays = lane is self.quick and CLOCK.now() - began > QUICK_SECONDS
                if overstays and self.long.available_tokens:
                    self.long.acquire_on_behalf_of_nowait(turn)
                    self.quick.release_on_behalf_of(turn)
                    lane = self.long
                elif (overstays and lane.statistics().tasks_waiting) or await gone():
                    turn.end()
        finally:
            turn.end()
            lane.release_on_behalf_of(turn)
        if found := done.result():
            return found[0]
        if await gone():
            raise ClientDisconnect
        return await self.run(self.long, call, gone, wait)
