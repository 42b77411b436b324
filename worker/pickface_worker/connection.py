"""Reaching Redis, and the names of everything that pickface keeps there."""

import contextlib

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry
from rq import Queue
from rq.serializers import JSONSerializer

MORNING_QUEUE = "pickface-decide"
OTHER_QUEUE = "pickface-work"
QUEUES = (MORNING_QUEUE, OTHER_QUEUE)  # In the order in which they are served.

ALL_JOBS = "pickface:jobs"  # Ids by creation time.
JOB_EXPIRIES = "pickface:job-expiries"  # Ids of ended jobs, by when their records expire.
DELIVERIES = "pickface:deliveries"  # The parts not yet done, as "job:part".
WORKERS = "pickface:workers"  # Names, by when each counts as dead.
HELD = "pickface:held"  # Deliveries that a worker is running, by when each counts as dropped.
COUNTERS = "pickface:counters"
PROBE = "pickface:probe"  # Never holds anything.


def job_key(job_id: str, aspect: str = "job") -> str:
    return f"pickface:job:{job_id}:{aspect}"


def open_jobs_key(queue: str) -> str:
    return f"pickface:open:{queue}"


def connect(url: str, timeout: float | None = 5) -> Redis:
    """One retry replaces a connection that a restart broke; beyond that the caller hears of it at once."""
    return Redis.from_url(url, socket_timeout=timeout, socket_connect_timeout=1, retry=Retry(NoBackoff(), 1))


def queue_named(name: str, redis: Redis) -> Queue:
    return Queue(name, connection=redis, serializer=JSONSerializer)


def now(redis: Redis) -> float:
    """Redis's clock, which all machines share."""
    seconds, microseconds = redis.time()
    return seconds + microseconds / 1e6


def count(redis: Redis, counter: str, amount: float = 1) -> None:
    """At most once. If Redis's reply is lost, redis-py sends a command again, unless the connection watches a key."""
    with contextlib.suppress(RedisError), redis.pipeline() as pipe:
        pipe.watch(PROBE)
        pipe.multi()
        pipe.hincrbyfloat(COUNTERS, counter, amount).execute()
