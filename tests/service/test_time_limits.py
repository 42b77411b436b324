"""A time limit holds on every path, work stops when its caller has gone, and small requests get their turn."""

import asyncio
import contextlib
import json
import math
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

from benchmarks.extremes import valid_bodies
from benchmarks.small_cases import situation_of
from pickface import InputError
from pickface.deciders.lookahead.decider import LookaheadDecider
from pickface.questions.decide import planning
from pickface.runtime.cores import on_all_cores
from pickface.runtime.deadline import Clock, CutOff, Deadline, checkpoint
from pickface_service import threads
from pickface_service.app import create_app
from pickface_service.settings import Settings
from tests.requests import MONDAY, constant, decide, history, item, notices, request, slow_request, waves
from tests.running import Service, until

ONE_SLOT = {"staff": 1, "restocks_per_worker": 1}


def endless():
    """A small body that would keep the lookahead busy for many minutes."""
    items = [item(str(number), capacity=900 + number, mean=200) for number in range(100)]
    decider = {"kind": "lookahead", "horizon": 366, "time_limit": 3_600}
    return request(*items, decider=decider, labour={"staff": 1, "restocks_per_worker": 25}, waves=waves(24))


@contextlib.contextmanager
def calling(service, body, times):
    """Hangs up at the end of the block."""
    url, content = httpx.URL(service.url), json.dumps(body).encode()
    head = f"POST /decide HTTP/1.1\r\nHost: {url.host}\r\nContent-Length: {len(content)}\r\n\r\n".encode()
    with contextlib.ExitStack() as connections:
        for _ in range(times):
            connections.enter_context(socket.create_connection((url.host, url.port))).sendall(head + content)
        yield


def statuses(service):
    return [entry["status"] for entry in service.log() if entry.get("route") == "/decide"]


def test_one_site_works_out_its_figures_while_another_is_busy_with_the_same_ones():
    busy, other, begun, done = (
        *(situation_of({"items": [item()]}) for _ in range(2)),
        threading.Event(),
        threading.Event(),
    )
    expected = busy.demand.expected
    busy.demand.expected = lambda *arguments: (begun.set(), done.wait(60), expected(*arguments))[-1]
    with ThreadPoolExecutor(2) as pool:
        pool.submit(lambda: busy.usual_demand)
        begun.wait(60)
        try:
            assert pool.submit(lambda: other.usual_demand).result(30) == pytest.approx([10])
        finally:
            done.set()


def test_a_clock_that_is_stopped_stands_still_until_all_have_resumed_it():
    clock = Clock()
    clock.stop(), clock.stop(), clock.resume()
    stopped_at = clock.now()
    time.sleep(0.01)
    assert clock.now() == stopped_at
    resumed_at = time.monotonic()
    clock.resume()
    assert 0 < clock.now() - stopped_at <= time.monotonic() - resumed_at


def test_a_cutoff_leaves_its_own_block_and_no_other():
    reached = []
    with CutOff(Deadline(math.inf)):
        with CutOff(Deadline(0)):
            with CutOff(Deadline(math.inf)), contextlib.suppress(Exception):
                checkpoint()
            reached.append("inside")
        checkpoint()
        reached.append("after")
    assert reached == ["after"]


def test_pieces_on_other_threads_are_cut_off_too():
    done, deadline = [], Deadline(math.inf)
    with CutOff(deadline):
        on_all_cores(lambda piece: (done.append(piece), deadline.end()), range(1_000))
    assert 0 < len(done) < 1_000 and on_all_cores(abs, [-1, -2]) == [1, 2]


@pytest.mark.parametrize(
    "crews", [{"labour": ONE_SLOT}, {"crews": [ONE_SLOT | {"id": "a"}, ONE_SLOT | {"id": "b", "zones": ["z"]}]}]
)
def test_a_method_that_forgets_its_deadline_gives_way_to_the_cheapest_plan_for_today(monkeypatch, crews):
    def forgetful(self, now, deadline, rng):
        while True:
            now.demand.on(0, now.memory)

    monkeypatch.setattr(LookaheadDecider, "decide", forgetful)
    monkeypatch.setattr(planning, "DECIDER_LATE_SECONDS", 0)
    monkeypatch.setattr(planning, "LATE_SECONDS", 600)
    # A restock costs 6, and saves 2 for each unit that would be short: 10 for A and 30 for B.
    items = item("A", demand=constant(5)), item("B", demand=constant(15)), item("C", on_hand=50, zone="z")
    plan = decide(request(*items, decider={"kind": "auto", "time_limit": 0.01}, **crews))
    assert [task["sku"] for task in plan["restocks"]] == ["B"]
    assert plan["decider"]["termination"] == "time_limit" and "out_of_time" in notices(plan)


def test_a_site_that_is_not_even_read_in_time_is_refused_by_its_time_limit(monkeypatch):
    monkeypatch.setattr(planning, "LATE_SECONDS", 0)
    with pytest.raises(InputError, match=r"decider\.time_limit: Time ran out"):
        decide(request(item(), decider={"kind": "auto", "time_limit": 1e-9}))


@pytest.mark.slow
def test_thousands_of_faces_of_wildly_different_sizes_leave_nothing_behind_for_each_other():
    _, _, body = next(valid_bodies(2265))
    request = json.loads(body) | {"decider": {"kind": "auto"}}
    assert len(request["warehouse"]["items"]) == 3_000
    assert all(0 <= day["wanted"] <= 3_000 for day in decide(request)["workload"])


def test_thousands_of_ways_to_hire_are_not_tried_one_by_one():
    labour = {"staff": 0, "minutes_per_worker": 1, "max_flex": 5_000, "flex_cost": 0.001}
    face = item(capacity=1, restock_minutes=5_000, restock_cost=1, bulk_pick_cost=100)
    plan = decide(request(face, labour=labour, waves=waves(2)))
    assert plan["decider"]["termination"] == "heuristic"


@pytest.mark.parametrize(("last_factor", "quantity"), [(100, 50), (0, 0)])
def test_hundreds_of_events_on_each_day_do_not_overflow(last_factor, quantity):
    events = [{"name": f"sale {number}", "start": MONDAY, "end": "2026-12-31", "factor": 100} for number in range(200)]
    events += [{"name": f"old {number}", "start": "2026-02-25", "factor": 100} for number in range(200)]
    events.append(events[0] | {"name": "the last", "factor": last_factor})
    plan = decide(request(item(demand=history([5] * 28)), events=events))
    assert sum(task["quantity"] for task in plan["restocks"]) == quantity


@pytest.mark.slow
def test_a_small_request_passes_long_ones_and_those_stop_when_their_callers_go(tmp_path):
    with Service(tmp_path, "--workers", 1, "--drain-seconds", 1) as service:
        with calling(service, endless(), times=7):
            time.sleep(1)
            assert service.result("/decide", request(item()))["restocks"][0]["quantity"] == 50
            assert service.http.get("/health/live").status_code == 200
            assert statuses(service) == [200]
        until(lambda: len(statuses(service)) == 8)
        assert statuses(service) == [200] + [400] * 7
        (api,) = service.children("api")
        until(lambda: api.cpu_percent(0.5) < 10)

        with calling(service, slow_request(), times=1):
            (job,) = until(lambda: service.http.get("/jobs").json()["jobs"])
        service.job_with(f"/jobs/{job['id']}", "cancelled")


@pytest.mark.slow
def test_work_that_runs_out_of_memory_is_refused_and_the_next_call_is_answered(tmp_path):
    events = [{"name": f"sale {number}", "start": MONDAY, "factor": 1.01} for number in range(1_000)]
    vast = request(*(item(str(number)) for number in range(10_000)), events=events)
    with Service(tmp_path, "--workers", 1, "--drain-seconds", 1) as service:
        service.result("/decide", request(item()))
        (api,) = service.children("api")
        api.rlimit(psutil.RLIMIT_DATA, (api.memory_info().data + 2 * 10**8,) * 2)
        refusal = service.http.post("/decide", json=vast)
        assert refusal.status_code == 413 and "more memory" in refusal.json()["detail"]
        assert service.result("/decide", request(item()))["restocks"][0]["quantity"] == 50


def test_health_tells_when_work_has_hung_in_every_thread(monkeypatch):
    monkeypatch.setattr(threads, "HUNG_SECONDS", 0.2)
    app, hung = create_app(Settings("redis://127.0.0.1:1")), threading.Event()
    monkeypatch.setattr("pickface_service.routes.decide.parse", lambda *_: hung.wait(60) and math.nan)

    async def health_while_hung():
        transport = httpx.ASGITransport(app, raise_app_exceptions=False)
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as http:
            seen = [(await http.get("/health/live")).status_code]
            calls = [asyncio.ensure_future(http.post("/decide", content=b"{}")) for _ in range(7)]
            give_up = Deadline(30)
            while (during := await http.get("/health/live")).is_success and not give_up.passed:
                await asyncio.sleep(0.05)
            hung.set()
            await asyncio.gather(*calls)
            return [*seen, during.status_code, (await http.get("/health/live")).status_code]

    assert asyncio.run(health_while_hung()) == [200, 503, 200]
