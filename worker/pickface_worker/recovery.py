"""Finding parts that no queue and no living worker holds, and running them again."""

import logging
from typing import Any

from pickface_worker import connection as keys
from pickface_worker.connection import job_key, now, queue_named
from pickface_worker.records import Delivery, ProblemDetails, unwrap
from pickface_worker.store import JobStore

MOST_ATTEMPTS = 5
# A part is in neither place while a worker takes it, and until workers are back after Redis restarts.
GRACE_SECONDS = 2.5
log = logging.getLogger(__name__)


class Recovery:
    """Every worker sweeps. Two that find the same part deliver it once, since each checks before it writes."""

    def __init__(self, store: JobStore) -> None:
        self.store = store
        self.missing_since: dict[str, float] = {}

    def sweep(self) -> None:
        redis, time = self.store.redis, now(self.store.redis)
        pipe = redis.pipeline().hgetall(keys.DELIVERIES).zrange(keys.HELD, time, "+inf", byscore=True)
        for name in keys.QUEUES:
            pipe.lrange(queue_named(name, redis).key, 0, -1)
        deliveries, *places = pipe.execute()
        placed = {delivery_id.decode() for place in places for delivery_id in place}
        parts = {name.decode(): Delivery.model_validate_json(unwrap(stored)) for name, stored in deliveries.items()}
        lost = {name: delivery for name, delivery in parts.items() if delivery.id not in placed}
        self.missing_since = {each.id: self.missing_since.get(each.id, time) for each in lost.values()}
        for name, delivery in lost.items():
            if time - self.missing_since[delivery.id] >= GRACE_SECONDS:
                job_id, part = name.split(":")
                self._run_again(job_id, int(part), delivery)
        self.store.forget_expired()

    def _run_again(self, job_id: str, part: int, lost: Delivery) -> None:
        log.warning("part lost", extra={"fields": {"job_id": job_id, "part": part, "attempts": lost.attempts}})
        if lost.attempts >= MOST_ATTEMPTS:
            detail = f"The process running this job died {lost.attempts} times. It may need more memory than there is"
            self.store.end(job_id, "failed", error=ProblemDetails.of(500, detail))
            return

        def write(pipe: Any) -> None:
            if self.store.delivery(job_id, part) == lost:
                pipe.multi()
                self.store.deliver(pipe, job_id, part, lost.queue, lost.attempts, first=True)
                pipe.hincrby(keys.COUNTERS, "reruns")

        self.store.redis.transaction(write, keys.DELIVERIES, job_key(job_id))
