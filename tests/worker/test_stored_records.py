"""Every release must open what every earlier one stored. A fixture is never changed; a new format adds one."""

import json
from pathlib import Path

import pytest

from pickface_worker.connection import connect
from pickface_worker.records import FORMAT
from tests.running import Service

FIXTURES = Path(__file__).parents[1] / "fixtures"


def restore(redis, keys):
    """RQ compresses a job's `data`, which a fixture holds as Latin-1."""
    pipe = redis.pipeline()
    for key, (kind, content) in keys.items():
        if kind == "string":
            pipe.set(key, content)
        elif kind == "hash":
            packed = {"data": content["data"].encode("latin-1")} if key.startswith("rq:job:") else {}
            pipe.hset(key, mapping=content | packed)
        elif kind in ("list", "set"):
            (pipe.rpush if kind == "list" else pipe.sadd)(key, *content)
        else:
            pipe.zadd(key, content)
    pipe.execute()


def holds(found, expected, within=0):
    """Later releases may add fields."""
    if isinstance(expected, dict):
        return all(name in found and holds(found[name], value, within) for name, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(holds(*pair, within) for pair in zip(found, expected, strict=True))
    return found == (pytest.approx(expected, rel=within) if within and isinstance(expected, float) else expected)


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_records_of_each_format_open_whole_and_queued_jobs_run(tmp_path, version):
    fixture = json.loads((FIXTURES / f"format_{version}.json").read_text())
    with Service(tmp_path, "--workers", 1) as service:
        redis = connect(f"unix://{service.data / 'valkey.sock'}")
        restore(redis, fixture["keys"])
        for path, answer in fixture["answers"].items():
            assert holds(service.http.get(path).json(), answer), path
        retry = fixture["retry"]
        assert holds(service.result(retry["route"], retry["body"], **retry["headers"]), retry["answer"])
        for location in fixture["queued"]:
            assert service.job_with(location, "succeeded", "failed")["error"] is None

        redis.set("pickface:job:later:job", json.dumps({"format": FORMAT + 1, "data": {}}))
        assert "upgrade pickface" in service.http.get("/jobs/later").json()["detail"]


@pytest.mark.slow
def test_a_simulation_that_format_1_left_half_done_goes_on_from_its_own_queue(tmp_path):
    """Ten of its parts are handed in, one was running, and RQ's entries for the others name a Python function."""
    fixture = json.loads((FIXTURES / "format_1_interrupted.json").read_text())
    with Service(tmp_path, "--workers", 1) as service:
        redis = connect(f"unix://{service.data / 'valkey.sock'}")
        restore(redis, fixture["keys"])
        assert service.job_with(fixture["job"], "succeeded", "failed", seconds=120)["error"] is None
        assert holds(service.http.get(f"{fixture['job']}/result").json(), fixture["undisturbed"], within=1e-9)
        assert redis.zcard("rq:failed:pickface-work") == 0
