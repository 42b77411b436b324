"""Prometheus metrics: the API's own, and those that the workers leave in Redis."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from redis import Redis, RedisError

from pickface.schema.decide import DeciderReport
from pickface_worker import connection as keys
from pickface_worker.room import memory
from pickface_worker.worker import workers_alive

SECONDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300)
# By the first word of a field in Redis's counters; its other words are the labels.
SHARED_COUNTERS = {
    "jobs": ("pickface_jobs", "Jobs that have ended.", ["route", "status"]),
    "seconds": ("pickface_job_seconds", "Time that workers have spent on jobs.", ["route"]),
    "reruns": ("pickface_job_reruns", "Parts run again after their worker was lost.", []),
    "cache": ("pickface_policy_cache", "Policy requests, by whether the cache had them.", ["outcome"]),
}


class FromRedis(Collector):
    def __init__(self, redis: Redis) -> None:
        self.redis = redis

    def collect(self) -> Iterator[Metric]:
        try:
            found = list(self._read())
        except RedisError:
            found = []
        yield GaugeMetricFamily("pickface_redis_up", "1 if Redis answers.", value=bool(found))
        yield from found

    def _read(self) -> Iterator[Metric]:
        yield GaugeMetricFamily("pickface_workers", "Workers that are alive.", value=workers_alive(self.redis))
        used, most = memory(self.redis)
        yield GaugeMetricFamily("pickface_redis_memory_bytes", "The memory that Redis uses.", value=used)
        yield GaugeMetricFamily("pickface_redis_max_memory_bytes", "Its limit, or 0.", value=most)
        depth = GaugeMetricFamily("pickface_queue_depth", "Jobs queued or running.", labels=["queue"])
        age = GaugeMetricFamily("pickface_queue_age_seconds", "Age of the oldest such job.", labels=["queue"])
        for queue in keys.QUEUES:
            oldest = self.redis.zrange(keys.open_jobs_key(queue), 0, 0, withscores=True)
            depth.add_metric([queue], self.redis.zcard(keys.open_jobs_key(queue)))
            age.add_metric([queue], keys.now(self.redis) - float(oldest[0][1]) if oldest else 0)
        yield from (depth, age)
        families = {
            word: CounterMetricFamily(name, meaning, labels=labels)
            for word, (name, meaning, labels) in SHARED_COUNTERS.items()
        }
        for field, value in self.redis.hgetall(keys.COUNTERS).items():
            word, *labels = field.decode().split()
            families[word].add_metric(labels, float(value))
        yield from families.values()


class Metrics:
    def __init__(self, redis: Redis) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        registry.register(FromRedis(redis))
        self.requests = Counter("pickface_requests", "Requests answered.", ["route", "status"], registry=registry)
        self.latency = Histogram(
            "pickface_request_seconds", "Time to answer.", ["route"], buckets=SECONDS, registry=registry
        )
        self.solves = Histogram(
            "pickface_solve_seconds", "Time to decide.", ["decider", "termination"], buckets=SECONDS, registry=registry
        )
        self.gaps = Histogram(
            "pickface_gap",
            "A plan's objective less its bound, over its objective.",
            buckets=(1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3),
            registry=registry,
        )
        self.fallbacks = Counter("pickface_fallbacks", "Calls that no worker answered in time.", registry=registry)
        self.keys_dropped = Counter(
            "pickface_idempotency_keys_dropped", "Plans whose key Redis did not take.", registry=registry
        )

    def count_request(self, route: str, status: int, seconds: float) -> None:
        self.requests.labels(route, status).inc()
        self.latency.labels(route).observe(seconds)

    def count_plan(self, report: DeciderReport) -> None:
        self.solves.labels(report.kind, report.termination).observe(report.seconds)
        if report.objective and report.bound is not None:
            self.gaps.observe(1 - report.bound / report.objective)
