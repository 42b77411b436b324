"""The RQ worker, with a heartbeat quick enough for readiness, cancelling and recovery."""

import contextlib
import logging
import os
import signal
import threading
import time
import uuid
from typing import Any

import rq
from redis import Redis, RedisError
from rq.serializers import JSONSerializer

from pickface.deadline import Deadline
from pickface_worker import connection as keys
from pickface_worker import running  # noqa: F401  Imported before the forks, so that no job pays for it.
from pickface_worker.connection import connect, now, queue_named
from pickface_worker.recovery import Recovery
from pickface_worker.store import JobStore

BEAT_SECONDS = 1.0
DEAD_AFTER_SECONDS = 5.0
WATCH_SECONDS = 0.2
LEAVE_SECONDS = 2.0
log = logging.getLogger(__name__)


def workers_alive(redis: Redis) -> int:
    return redis.zcount(keys.WORKERS, now(redis), "+inf")


class Worker(rq.Worker):
    max_connection_wait_time = 1.0
    current: tuple[str, int, str] | None = None  # Job, part and delivery.
    told_to_stop = False

    def execute_job(self, job: rq.job.Job, *others: Any, **options: Any) -> None:
        self.current = job.args[0], job.args[1], job.id
        try:
            super().execute_job(job, *others, **options)
        finally:
            self.stop_work()
            self.current = None
            with contextlib.suppress(RedisError):
                self.connection.zrem(keys.HELD, job.id)

    def maintain_heartbeats(self, *arguments: Any, **options: Any) -> None:
        with contextlib.suppress(RedisError):  # A restart of Redis need not end the work in hand.
            super().maintain_heartbeats(*arguments, **options)

    def request_stop(self, signum: int, frame: Any) -> None:
        self.told_to_stop = True
        super().request_stop(signum, frame)

    def stop_work(self) -> None:
        if work_process := self.horse_pid:
            with contextlib.suppress(ProcessLookupError):
                os.kill(work_process, signal.SIGKILL)

    def procline(self, message: str) -> None:
        """Keep the process's title as it is."""


class Heartbeat(threading.Thread):
    """Runs in the worker, not in its work process, so a busy solver cannot hold it up."""

    def __init__(self, url: str) -> None:
        super().__init__(daemon=True)
        self.store, self.label = JobStore(connect(url)), uuid.uuid4().hex
        self.worker: Worker | None = None
        self.stopping, self.leave_by = threading.Event(), Deadline(LEAVE_SECONDS)

    def run(self) -> None:
        recovery, next_beat = Recovery(self.store), Deadline(0)
        while not self.stopping.is_set():
            self._leave_if_stuck()
            try:
                self._stop_unwanted_work()
                if next_beat.passed:
                    next_beat = Deadline(BEAT_SECONDS)
                    self._beat()
                    recovery.sweep()
            except RedisError:
                recovery.missing_since.clear()
            except Exception:
                log.exception("heartbeat failed")
            self.stopping.wait(WATCH_SECONDS)
        with contextlib.suppress(RedisError):
            self.store.redis.zrem(keys.WORKERS, self.label)

    def _leave_if_stuck(self) -> None:
        """RQ can miss a stop signal that comes between two jobs. Leaving is safe: any part it took is found again."""
        if not (self.worker and self.worker.told_to_stop and not self.worker.horse_pid):
            self.leave_by = Deadline(LEAVE_SECONDS)
        elif self.leave_by.passed:
            os._exit(0)

    def _beat(self) -> None:
        time_now, pipe = now(self.store.redis), self.store.redis.pipeline()
        pipe.zadd(keys.WORKERS, {self.label: time_now + DEAD_AFTER_SECONDS})
        if self.worker and (current := self.worker.current):
            pipe.zadd(keys.HELD, {current[2]: time_now + DEAD_AFTER_SECONDS})
        pipe.zremrangebyscore(keys.WORKERS, 0, time_now).zremrangebyscore(keys.HELD, 0, time_now).execute()

    def _stop_unwanted_work(self) -> None:
        """A work process whose part is done gets a moment to leave by itself."""
        if (worker := self.worker) and (current := worker.current):
            delivery = self.store.delivery(*current[:2])
            if delivery is None or delivery.id != current[2]:
                time.sleep(WATCH_SECONDS)
                if worker.current is current:
                    worker.stop_work()


def work(url: str) -> None:
    """Run jobs until SIGTERM or SIGINT, finishing the part in hand. Wait for Redis whenever it is away."""
    heartbeat = Heartbeat(url)
    heartbeat.start()
    try:
        while not (heartbeat.worker and heartbeat.worker.told_to_stop):
            try:
                redis = connect(url, timeout=None)
                queues = [queue_named(name, redis) for name in keys.QUEUES]
                heartbeat.worker = Worker(queues, connection=redis, serializer=JSONSerializer, worker_ttl=45)
                heartbeat.worker.work(logging_level="WARNING")
            except RedisError as error:
                log.warning("waiting for Redis", extra={"fields": {"cause": type(error).__name__}})
                time.sleep(0.5)
    except rq.exceptions.StopRequested:
        pass
    finally:
        heartbeat.stopping.set()
        heartbeat.join(2)
