"""Every release must open what every earlier one stored. A fixture is never changed; a new format adds one."""

import json
from pathlib import Path

import pytest

from pickface_worker.connection import connect
from pickface_worker.records import FORMAT
from tests.running import Service

FIXTURES = Path(__file__).parent / "fixtures"


def restore(redis, keys):
    pipe = redis.pipeline()
    for key, (kind, content) in keys.items():
        if kind == "string":
            pipe.set(key, content)
        elif kind == "hash":
            pipe.hset(key, mapping=content)
        else:
            pipe.zadd(key, content)
    pipe.execute()


def holds(found, expected):
    """Later releases may add fields."""
    if isinstance(expected, dict):
        return all(name in found and holds(found[name], value) for name, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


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
