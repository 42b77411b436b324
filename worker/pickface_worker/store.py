"""The job store. It alone says what state a job is in; RQ only carries word of its parts to the workers."""

import contextlib
import datetime
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel
from redis import Redis, exceptions

from pickface_worker import connection as keys
from pickface_worker.connection import job_key, now, open_jobs_key, queue_named
from pickface_worker.records import Delivery, Job, ProblemDetails, Status, Terms, unwrap, wrap
from pickface_worker.room import check_memory, check_size

Record = TypeVar("Record", bound=BaseModel)

JOB_FUNCTION = "pickface_worker.running.run_part"
WORKING_ASPECTS = ("request", "terms", "pieces", "outcomes", "progress")


class QueueFullError(RuntimeError):
    pass


class KeyReusedError(ValueError):
    pass


@dataclass(frozen=True)
class Idempotency:
    key: str  # A hash of the caller's.
    fingerprint: str  # Of the route and the body.
    earlier_fingerprint: Callable[[], str]  # As earlier releases stored it. It takes four times as long.

    def matches(self, fingerprint: str) -> bool:
        return fingerprint == self.fingerprint or fingerprint == self.earlier_fingerprint()


class KeyUse(BaseModel):
    fingerprint: str
    job_id: str


def dump(record: BaseModel) -> bytes:
    return wrap(record.model_dump_json().encode())


def load(model: type[Record], stored: Any) -> Record | None:
    return None if stored is None else model.model_validate_json(unwrap(stored))


def queue_for(route: str) -> str:
    return keys.MORNING_QUEUE if route == "/decide" else keys.OTHER_QUEUE


class JobStore:
    def __init__(self, redis: Redis) -> None:
        self.redis = redis

    def get(self, job_id: str) -> Job | None:
        return next(iter(self._get_all([job_id])), None)

    def page(self, offset: int, limit: int) -> tuple[list[Job], int]:
        """Newest first, and how many there are."""
        self.forget_expired()
        ids = self.redis.zrange(keys.ALL_JOBS, offset, offset + limit - 1, desc=True)
        return self._get_all([job_id.decode() for job_id in ids]), self.redis.zcard(keys.ALL_JOBS)

    def _get_all(self, ids: Sequence[str]) -> list[Job]:
        pipe = self.redis.pipeline(transaction=False)  # A full Redis refuses even the reads of a transaction.
        for job_id in ids:
            pipe.get(job_key(job_id)).hvals(job_key(job_id, "progress"))
        replies, jobs = pipe.execute(), []
        for stored, shares in zip(replies[::2], replies[1::2], strict=True):
            if job := load(Job, stored):
                job.progress = max(job.progress, min(sum(map(float, shares)) / job.parts, 0.99))
                jobs.append(job)
        return jobs

    def read(self, job_id: str, aspect: str) -> bytes | None:
        """A job's request, terms or result."""
        stored: Any = self.redis.get(job_key(job_id, aspect))
        return None if stored is None else unwrap(stored)

    def known(self, idempotency: Idempotency | None) -> Job | None:
        """The job that this key stands for, if it was used before."""
        use = load(KeyUse, self.redis.get(idempotency.key)) if idempotency else None
        job = self.get(use.job_id) if use else None
        if job and use and idempotency and not idempotency.matches(use.fingerprint):
            raise KeyReusedError("This Idempotency-Key was used with another request; give each request its own")
        return job

    def submit(
        self, route: str, body: bytes, pieces: Sequence[bytes], terms: Terms, most_open: int, once: Idempotency | None
    ) -> Job:
        """Store a job and queue its parts, all or nothing."""
        queue, job = queue_for(route), self._new_job(route, len(pieces))

        def write(pipe: Any) -> Job:
            if earlier := self.known(once) or self.get(job.id):  # The second, if only Redis's reply was lost.
                return earlier
            if pipe.zcard(open_jobs_key(queue)) >= most_open:
                raise QueueFullError(f"The queue holds {most_open} jobs, which is its limit; try again shortly")
            self._check_room("The request has", body, *pieces)
            pipe.multi()
            self._add(pipe, job, terms, once)
            pipe.set(job_key(job.id, "request"), wrap(body)).set(job_key(job.id, "terms"), dump(terms))
            pipe.hset(job_key(job.id, "pieces"), mapping=dict(enumerate(map(wrap, pieces))))
            pipe.zadd(open_jobs_key(queue), {job.id: job.created_at.timestamp()})
            for part in range(len(pieces)):
                self.deliver(pipe, job.id, part, queue)
            return job

        return self._transaction(write, open_jobs_key(queue), *([once.key] if once else []))

    def keep_answer(self, route: str, result: bytes, terms: Terms, once: Idempotency | None) -> Job:
        """Store an answer that needed no worker, unless a simultaneous call with this key was first."""
        job = self._new_job(route, 1)

        def write(pipe: Any) -> Job:
            if earlier := self.known(once) or self.get(job.id):
                return earlier
            self._check_room("The result has", result)
            pipe.multi()
            self._add(pipe, job, terms, once)
            return self._close(pipe, job, terms, "succeeded", result, None)

        return self._transaction(write, job_key(job.id), *([once.key] if once else []))

    def deliver(self, pipe: Any, job_id: str, part: int, queue: str, attempts: int = 0, first: bool = False) -> None:
        delivery = Delivery(id=uuid.uuid4().hex, queue=queue, attempts=attempts)
        pipe.hset(keys.DELIVERIES, f"{job_id}:{part}", dump(delivery))
        queue_named(queue, self.redis).enqueue_call(
            JOB_FUNCTION,
            args=(job_id, part, delivery.id),
            job_id=delivery.id,
            timeout=-1,
            result_ttl=0,
            failure_ttl=600,
            at_front=first,
            pipeline=pipe,
        )

    def delivery(self, job_id: str, part: int) -> Delivery | None:
        return load(Delivery, self.redis.hget(keys.DELIVERIES, f"{job_id}:{part}"))

    def start(self, job_id: str, part: int, delivery_id: str) -> Job | None:
        """Count an attempt at a part. None if the job has ended or the part has been handed to another worker."""

        def write(pipe: Any) -> Job | None:
            job, delivery = load(Job, pipe.get(job_key(job_id))), self.delivery(job_id, part)
            if job is None or job.ended or delivery is None or delivery.id != delivery_id:
                return None
            job.status, delivery.attempts = "running", delivery.attempts + 1
            pipe.multi()
            pipe.set(job_key(job_id), dump(job)).hset(keys.DELIVERIES, f"{job_id}:{part}", dump(delivery))
            return job

        return self._transaction(write, job_key(job_id))

    def excuse(self, job_id: str, part: int, delivery_id: str) -> None:
        """Take back the attempt at a part whose worker was told to stop. Only deaths are to count against a job."""

        def write(pipe: Any) -> None:
            if (delivery := self.delivery(job_id, part)) and delivery.id == delivery_id and delivery.attempts:
                delivery.attempts -= 1
                pipe.multi()
                pipe.hset(keys.DELIVERIES, f"{job_id}:{part}", dump(delivery))

        self._transaction(write, keys.DELIVERIES)

    def piece(self, job_id: str, part: int) -> bytes | None:
        stored: Any = self.redis.hget(job_key(job_id, "pieces"), str(part))
        return None if stored is None else unwrap(stored)

    def report(self, job_id: str, part: int, share: float) -> None:
        self.redis.pipeline().hset(job_key(job_id, "progress"), str(part), share).expire(
            job_key(job_id, "progress"), 86_400
        ).execute()

    def hand_in(self, job: Job, part: int, outcome: bytes) -> list[bytes] | None:
        """Store a part's outcome. The last part gets them all, and stays open until it has ended the job."""
        outcomes = job_key(job.id, "outcomes")

        def write(pipe: Any) -> bool:
            if not pipe.exists(job_key(job.id, "terms")):
                return False
            last = len({*pipe.hkeys(outcomes), str(part).encode()}) == job.parts
            pipe.multi()
            pipe.hset(outcomes, str(part), wrap(outcome)).hset(job_key(job.id, "progress"), str(part), 1)
            if not last:
                pipe.hdel(keys.DELIVERIES, f"{job.id}:{part}")
            return last

        if not self._transaction(write, job_key(job.id, "terms"), outcomes):
            return None
        stored: Any = self.redis.hmget(outcomes, [str(index) for index in range(job.parts)])
        return [unwrap(each) for each in stored] if all(stored) else None

    def end(
        self, job_id: str, status: Status, result: bytes | None = None, error: ProblemDetails | None = None
    ) -> Job | None:
        """The first ending stands: a job that has ended is returned as it is."""

        def write(pipe: Any) -> Job | None:
            job, terms = load(Job, pipe.get(job_key(job_id))), load(Terms, pipe.get(job_key(job_id, "terms")))
            if job is None or terms is None:
                return job
            deliveries = [self.delivery(job_id, part) for part in range(job.parts)]
            pipe.multi()
            pipe.zrem(open_jobs_key(queue_for(job.route)), job_id)
            pipe.hdel(keys.DELIVERIES, *(f"{job_id}:{part}" for part in range(job.parts)))
            for delivery in filter(None, deliveries):
                queue = queue_named(delivery.queue, self.redis)
                pipe.lrem(queue.key, 1, delivery.id).expire(queue.job_class.key_for(delivery.id), 600)
            return self._close(pipe, job, terms, status, result, error)

        return self._transaction(write, job_key(job_id))

    def purge(self, job_id: str) -> Job | None:
        """Cancel a job if it is open, and forget it. Only plain deletions get through when Redis's memory is full."""
        if (job := self.get(job_id)) and not job.ended:
            job = self.end(job_id, "cancelled")
        if job:
            pipe = self.redis.pipeline(transaction=False).delete(job_key(job_id), job_key(job_id, "result"))
            pipe.zrem(keys.ALL_JOBS, job_id).zrem(keys.JOB_EXPIRIES, job_id).execute()
        return job

    def forget_expired(self) -> None:
        if expired := self.redis.zrange(keys.JOB_EXPIRIES, 0, now(self.redis), byscore=True):
            with contextlib.suppress(exceptions.ReadOnlyError):
                self.redis.zrem(keys.ALL_JOBS, *expired)
                self.redis.zrem(keys.JOB_EXPIRIES, *expired)

    def _check_room(self, what: str, *values: bytes) -> None:
        check_size(self.redis, len(wrap(b"")) + max(map(len, values)), what)
        check_memory(self.redis, 2 * sum(map(len, values)))

    def _transaction(self, write: Any, *watched: str) -> Any:
        """Redis's own helper takes a lost connection for a conflict, and would go round for ever on a refused write."""
        broken = 0
        while True:
            try:
                with self.redis.pipeline() as pipe:
                    pipe.watch(*watched)
                    value = write(pipe)
                    pipe.execute()
                    return value
            except exceptions.WatchError as error:
                lost = error.__context__
                if (
                    isinstance(lost, exceptions.ConnectionError | exceptions.TimeoutError)
                    and (broken := broken + 1) > 1
                ):
                    raise lost from None

    def _time(self) -> datetime.datetime:
        return datetime.datetime.fromtimestamp(now(self.redis), datetime.UTC)

    def _new_job(self, route: str, parts: int) -> Job:
        return Job(id=uuid.uuid4().hex, route=route, status="queued", created_at=self._time(), parts=parts)

    def _add(self, pipe: Any, job: Job, terms: Terms, once: Idempotency | None) -> None:
        pipe.set(job_key(job.id), dump(job)).zadd(keys.ALL_JOBS, {job.id: job.created_at.timestamp()})
        if once:  # It outlives the job's records, however long the job waits; a key without its job counts as unused.
            use = KeyUse(fingerprint=once.fingerprint, job_id=job.id)
            pipe.set(once.key, dump(use), ex=terms.keep_seconds + 7 * 86_400)

    def _close(
        self, pipe: Any, job: Job, terms: Terms, status: Status, result: bytes | None, error: ProblemDetails | None
    ) -> Job:
        job.status, job.error, job.finished_at = status, error, self._time()
        if result is not None:
            job.progress = 1.0
            pipe.set(job_key(job.id, "result"), wrap(result), ex=terms.keep_seconds)
        pipe.set(job_key(job.id), dump(job), ex=terms.keep_seconds)
        pipe.zadd(keys.JOB_EXPIRIES, {job.id: job.finished_at.timestamp() + terms.keep_seconds})
        pipe.delete(*(job_key(job.id, aspect) for aspect in WORKING_ASPECTS))
        pipe.hincrby(keys.COUNTERS, f"jobs {job.route} {status}")
        return job
