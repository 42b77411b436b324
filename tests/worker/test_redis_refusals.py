"""A real Redis that is up, and says no."""

import contextlib
import json
import socket

import pytest
from prometheus_client.utils import floatToGoString

from pickface_worker import connection as keys
from pickface_worker.records import Terms
from pickface_worker.store import JobStore
from tests.proxies import lossy_proxy
from tests.requests import item, request
from tests.running import Service, own_redis, run_command, until

BODY = request(item())
MIB = 2**20


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with own_redis("--proto-max-bulk-len", "1mb") as redis:
        redis.execute_command("ACL SETUSER pickface on >hushed ~* &* +@all")
        url = redis.url.replace("unix://", "unix://pickface:hushed@")
        with Service(tmp_path_factory.mktemp("site"), "--workers", 1, "--redis-url", url) as service:
            service.redis = redis
            yield service


@contextlib.contextmanager
def meanwhile(site, change, back):
    site.redis.execute_command(change)
    site.redis.execute_command("CLIENT KILL USER pickface")
    try:
        yield
    finally:
        site.redis.execute_command(back)
    until(lambda: site.http.get("/health/ready").is_success)


def forecast_of(items, days):
    return request(*(item(str(number), mean=1e6) for number in range(items))) | {"days": days}


def counter(site, name):
    return float(site.redis.hget(keys.COUNTERS, name) or 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "back", "words"),
    [
        ("ACL SETUSER pickface resetpass >other", "ACL SETUSER pickface >hushed", "user name or password"),
        ("ACL SETUSER pickface -@write", "ACL SETUSER pickface +@all", "access rules"),
        ("CONFIG SET maxmemory 100kb", "CONFIG SET maxmemory 0", "memory is full"),
        ("CONFIG SET min-replicas-to-write 1", "CONFIG SET min-replicas-to-write 0", "Not enough good replicas"),
    ],
)
def test_a_refusal_says_which_it_is(site, change, back, words):
    with meanwhile(site, change, back):
        assert_refused(site, words)
    assert "hushed" not in site.log_file.read_text() and "quitting" not in site.log_file.read_text()


def assert_refused(site, words):
    for response in site.http.post("/forecasts", json=BODY), site.http.get("/health/ready"):
        assert (response.status_code, words in response.json()["detail"]) == (503, True), response.text
    assert words in site.result("/decide", BODY | {"decider": {"kind": "stochastic_program"}})["warnings"][-1]
    assert site.result("/decide", BODY, **{"Idempotency-Key": words})["restocks"]
    logged = {"Idempotency-Key not recorded", "waiting for Redis"}
    until(lambda: {entry["message"] for entry in site.log() if words in entry.get("cause", "")} >= logged)


@pytest.mark.slow
def test_a_replica_says_that_it_is_one(site):
    with own_redis() as primary:
        primary.config_set("bind", "127.0.0.1", "port", port := free_port())
        primary.config_set("repl-diskless-sync-delay", 600)  # So that it never replaces the replica's data.
        with meanwhile(site, f"REPLICAOF 127.0.0.1 {port}", "REPLICAOF NO ONE"):
            assert_refused(site, "read-only replica")
            assert site.http.get("/jobs").is_success


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def test_what_redis_cannot_hold_is_refused_before_the_work(site):
    batch = {"requests": [{"route": "/forecasts", "body": forecast_of(30, 100)}] * 5}
    bodies = {"/forecasts": json.dumps(forecast_of(200, 100)), "/batches": json.dumps(batch)}
    for route, content in (bodies | {"/policies": json.dumps(BODY).ljust(2 * MIB)}).items():
        response = site.http.post(route, content=content)
        assert (response.status_code, "proto-max-bulk-len" in response.json()["detail"]) == (413, True), route


@pytest.mark.parametrize(("rights", "words"), [("+config", "proto-max-bulk-len"), ("-config", "not this result")])
def test_a_result_that_turns_out_too_large_fails_once(site, rights, words):
    with meanwhile(site, f"ACL SETUSER pickface {rights}", "ACL SETUSER pickface +@all"):
        reruns = counter(site, "reruns")
        job = site.job_with(site.submit("/forecasts", forecast_of(110, 100)), "failed", "succeeded")
        assert (job["error"]["status"], words in job["error"]["detail"]) == (507, True)
        assert counter(site, "reruns") == reruns


@pytest.mark.slow
def test_a_full_embedded_server_takes_jobs_again_once_some_are_purged(tmp_path):
    with Service(tmp_path, "--workers", 1, "--max-memory", "12mb") as service:
        done = []
        while (response := service.http.post("/forecasts", json=forecast_of(100, 100))).status_code == 202:
            done.append(service.job_with(response.headers["location"], "succeeded", "failed"))
            if done[-1]["error"]:
                break
        assert 3 < len(done) < 12 and "memory is full" in (done[-1]["error"] or response.json())["detail"]
        first = f"/jobs/{done[0]['id']}"
        assert service.http.delete(first).json() == done[0] and service.http.get(f"{first}/result").is_success

        redis = keys.connect(f"unix://{service.data / 'valkey.sock'}")
        assert f"pickface_redis_max_memory_bytes {floatToGoString(12 * MIB)}" in service.http.get("/metrics").text
        redis.config_set("maxmemory", "7mb")
        assert "memory is full" in service.http.post("/forecasts", json=BODY).json()["detail"]
        for job in service.http.get("/jobs").json()["jobs"]:
            assert service.http.delete(f"/jobs/{job['id']}?purge=true").json() == job
        assert (service.http.get(first).status_code, service.http.get("/jobs").json()["total"]) == (404, 0)
        assert redis.keys("pickface:job:*") == []
        until(lambda: service.http.get("/health/ready").is_success)
        assert service.result("/forecasts", forecast_of(100, 100))["items"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "tail", "words"),
    [
        ("serve", "?db=1&pasword=hushed", "values: pasword"),
        ("serve", "?decode_responses=true", "values: decode_responses"),
        ("worker", "?socket_timeout=soon&encoding=nothing", "values: socket_timeout, encoding"),
    ],
)
def test_a_wrong_option_in_the_url_stops_the_start(tmp_path, command, tail, words):
    run = run_command(command, "--redis-url", f"unix://{tmp_path}/absent{tail}", PICKFACE_PORT="0")
    assert (run.returncode, words in run.stderr, "hushed" in run.stderr) == (2, True, False), run.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("write", "name"),
    [
        (lambda redis: keys.count(redis, "cache hit"), "cache hit"),
        (
            lambda redis: JobStore(redis).keep_answer("/policies", b"{}", Terms(keep_seconds=9), None),
            "jobs /policies succeeded",
        ),
    ],
)
def test_a_write_whose_reply_is_lost_counts_once(write, name):
    with own_redis() as redis, lossy_proxy(redis.url.removeprefix("unix://"), b"HINCRBY") as proxy:
        write(keys.connect(f"redis://127.0.0.1:{proxy.server_address[1]}"))
        assert (proxy.lost.is_set(), redis.hget(keys.COUNTERS, name)) == (True, b"1")
