"""A real service with callers that stall, a disk that is full, and an installation that is read-only."""

import contextlib
import http.client
import json
import os
import select
import shutil
import sys
from pathlib import Path

import pytest
from numba.core.caching import InTreeCacheLocator

import pickface
from pickface_service.settings import BODY_BYTES, BODY_BYTES_IN_FLIGHT
from tests.requests import item, request
from tests.running import Service, after_mounting, until

BODY = request(item())
MIB = 2**20

pytestmark = pytest.mark.slow


def begin_upload(service, route, length, sent):
    connection = http.client.HTTPConnection(service.url.removeprefix("http://"), timeout=60)
    headers = {"Content-Length": str(length), "Content-Type": "multipart/form-data; boundary=x"}
    connection.request("POST", route, sent, headers)
    return contextlib.closing(connection)


def has_answer(connection):
    return bool(select.select([connection.sock], [], [], 0)[0])


def test_an_upload_that_stalls_or_trickles_gets_408(tmp_path):
    """The limit is shortened, to spare the wait."""
    impatient = "from pickface_service import cli, settings; settings.STALL_SECONDS = 2; cli.main()"
    with (
        Service(tmp_path, "--workers", 0, command=[sys.executable, "-c", impatient], ready=False) as service,
        begin_upload(service, "/decide", 100, b"") as silent,
        begin_upload(service, "/imports", 100, b"--x\r\n") as stalled,
        begin_upload(service, "/policies", MIB, b"{") as trickling,
    ):
        assert service.result("/decide", BODY)["restocks"]
        with contextlib.suppress(ConnectionError):  # The service may hang up between the look and the byte.
            until(lambda: has_answer(trickling) or trickling.send(b" "))
        for connection in silent, stalled, trickling:
            response = connection.getresponse()
            assert (response.status, response.headers["connection"]) == (408, "close")


def test_stalled_uploads_that_hold_all_the_memory_give_way_to_a_large_request(service):
    nearly_all = b" " * (BODY_BYTES - 1)
    with contextlib.ExitStack() as stack:
        stalled = [
            stack.enter_context(begin_upload(service, "/decide", BODY_BYTES, nearly_all))
            for _ in range(BODY_BYTES_IN_FLIGHT // BODY_BYTES)
        ]
        assert service.http.post("/decide", content=json.dumps(BODY).ljust(BODY_BYTES // 2)).status_code == 200
        assert {each.getresponse().status for each in stalled if has_answer(each)} == {408}


def test_a_full_disk_stops_only_the_jobs_and_only_until_there_is_room(tmp_path):
    (data := tmp_path / "data").mkdir()
    command = after_mounting('mount -t tmpfs -o size=8m tmpfs "$0"', data)
    with Service(tmp_path, "--workers", 1, command=command, TMPDIR=str(data)) as service:

        def names_the_disk(response):
            return response.status_code == 503 and "disk of the data folder is full" in response.json()["detail"]

        policy_id = service.result("/policies", BODY)["policy_id"]
        assert names_the_disk(service.http.post("/forecasts", content=json.dumps(BODY).ljust(9 * MIB)))
        until(lambda: service.http.get("/health/ready").is_success)

        many = request(*(item(str(number)) for number in range(3_000))) | {"days": 28}
        failed = service.job_with(service.submit("/forecasts", many), "failed")
        assert "disk of the data folder is full" in failed["error"]["detail"]
        assert service.http.get("/health/ready").is_success

        filler = Path(f"/proc/{service.process.pid}/root{data}/filler")
        with pytest.raises(OSError, match="No space left"):
            filler.write_bytes(bytes(8 * MIB))
        assert names_the_disk(service.http.post("/forecasts", content=json.dumps(BODY).ljust(MIB // 2)))
        until(lambda: any("disk" in entry["message"] for entry in service.log()))
        assert names_the_disk(service.http.get("/health/ready"))
        assert service.result("/decide", BODY, **{"Idempotency-Key": "full"})["restocks"]
        large = b"sku,on_hand\n" + b"A,1\n" * (MIB // 2)
        assert service.http.post("/imports/preview", files={"faces": large}).status_code == 200

        filler.unlink()
        until(lambda: service.http.get("/health/ready").is_success)
        assert service.http.get(f"/policies/{policy_id}").is_success
        assert service.result("/forecasts", BODY)["items"]


def test_a_read_only_installation_finds_its_kernels_in_the_data_folder(tmp_path):
    """The folder gets the checkout's kernels, as an earlier start would have left them after minutes of compiling."""
    engine, kept = Path(pickface.__file__).parent, tmp_path / "data" / "pickface-kernels-0"
    command = after_mounting('mount --bind -o ro "$0" "$0"', engine)
    for folder in kept.parent, kept:
        folder.mkdir(mode=0o700)
    for cache in engine.rglob("__pycache__"):
        shutil.copytree(cache, kept / InTreeCacheLocator.get_suitable_cache_subpath(str(cache)))
    homeless = {"HOME": os.devnull, "XDG_CACHE_HOME": os.devnull, "NUMBA_CACHE_DIR": ""}
    telling = {"NUMBA_DEBUG_CACHE": "1", "PYTHONUNBUFFERED": "1"}
    with Service(tmp_path, "--workers", 0, command=command, ready=False, **homeless, **telling) as service:
        assert service.result("/decide", BODY)["restocks"]
    assert f"data loaded from '{kept}" in service.log_file.read_text()
