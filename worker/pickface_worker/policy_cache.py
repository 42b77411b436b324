"""Policies in Redis, each under the hash of what determines it. They never expire."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from pydantic import BaseModel
from redis import Redis, RedisError

from pickface import PolicyRequest, PolicyResult
from pickface.questions.levels.fingerprint import policy_id_of
from pickface.questions.levels.setting import levels_under
from pickface.runtime.errors import refuse
from pickface.schema.deciders import Policy
from pickface_worker.connection import count
from pickface_worker.room import store_patiently
from pickface_worker.store import dump, load

# A solver renews its lock, so one that dies holds up the others no longer than this.
LOCK_SECONDS = 10


def _key(policy_id: str) -> str:
    return f"pickface:policy:{policy_id}"


class PolicyCache:
    def __init__(self, redis: Redis) -> None:
        self.redis = redis

    def get(self, policy_id: str) -> PolicyResult | None:
        return load(PolicyResult, self.redis.get(_key(policy_id)))

    def delete(self, policy_id: str) -> bool:
        return bool(self.redis.delete(_key(policy_id)))

    def answer(self, request: PolicyRequest, policy_id: str | None = None) -> PolicyResult | None:
        """The stored policy, with its values in this request's order.

        Locations are no part of the id, so the stored policy takes those of the latest request.
        """
        if (policy := self.get(policy_id or policy_id_of(request))) is None:
            return None
        count(self.redis, "cache hit")
        by_sku, moved = {value.sku: value for value in policy.values}, False
        for item in request.warehouse.items:
            for levels, face in zip(by_sku[item.sku].faces, item.places, strict=True):
                moved, levels.location = moved or levels.location != face.location, face.location
        if moved:
            with contextlib.suppress(RedisError):
                self.redis.set(_key(policy.policy_id), dump(policy), xx=True)
        return policy.model_copy(
            update={"values": [by_sku[item.sku] for item in request.warehouse.items], "cached": True}
        )

    def answer_or_solve(self, request: PolicyRequest, progress: Callable[[float], None]) -> PolicyResult:
        """Of simultaneous repeats, one solves and the others wait for its answer."""
        with self._alone(policy_id := policy_id_of(request)):
            if policy := self.answer(request, policy_id):
                return policy
            policy = levels_under(policy_id, request, progress)
            key, record = _key(policy.policy_id), dump(policy)
            store_patiently(self.redis, len(record), lambda: self.redis.set(key, record, nx=True))
            count(self.redis, "cache miss")
            return policy

    @contextlib.contextmanager
    def _alone(self, policy_id: str) -> Iterator[None]:
        lock = self.redis.lock(f"pickface:solving:{policy_id}", timeout=LOCK_SECONDS, thread_local=False)
        done = threading.Event()

        def renew() -> None:
            while not done.wait(LOCK_SECONDS / 5):
                with contextlib.suppress(RedisError):
                    lock.reacquire()

        lock.acquire()
        threading.Thread(target=renew, daemon=True).start()
        try:
            yield
        finally:
            done.set()
            with contextlib.suppress(RedisError):
                lock.release()

    def resolve(self, request: BaseModel) -> None:
        """Give each of the request's deciders that names a stored policy that policy's values."""
        deciders = {f"deciders[{place}]": spec for place, spec in enumerate(getattr(request, "deciders", []))}
        for path, spec in (deciders | {"decider": getattr(request, "decider", None)}).items():
            if isinstance(spec, Policy) and spec.policy_id:
                if (policy := self.get(spec.policy_id)) is None:
                    raise refuse(f"{path}.policy_id", "No policy has this id. POST /policies makes one")
                spec.values = list(policy.values)
