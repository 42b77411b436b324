"""Whatever dies, an accepted job ends and the morning call answers. Only the test's own processes are signalled."""

import signal
import stat
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from pickface_worker.recovery import MOST_ATTEMPTS
from tests.requests import item, request, slow_request
from tests.running import PICKFACE, Service, clean_environment, gone, run_command, until

POLICY = request(item("A"), item("B", mean=4))


@pytest.fixture(scope="module")
def shaken(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("shaken"), "--workers", 1, "--drain-seconds", 1) as service:
        yield service


def start_solving(service, seconds):
    location = service.submit("/decide", slow_request(seconds))
    service.job_with(location, "running")
    return location, until(service.work_processes)


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["work process", "worker", "api", "valkey"])
def test_a_job_outlives_the_death_of(shaken, victim):
    location, working = start_solving(shaken, 2)
    (process,) = working if victim == "work process" else shaken.children(victim)
    process.kill()
    assert shaken.job_with(location, "succeeded", "failed")["status"] == "succeeded"
    assert shaken.http.get(f"{location}/result").json()["decider"]["kind"] == "stochastic_program"
    until(lambda: all(map(gone, working)))
    until(lambda: shaken.http.get("/health/ready").is_success)


@pytest.mark.slow
def test_a_caller_who_waits_sits_out_a_restart_of_redis(shaken):
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(shaken.result, "/decide", slow_request(3), Prefer="respond-async, wait=100")
        until(shaken.work_processes)
        shaken.children("valkey")[0].kill()
        assert waiting.result()["decider"]["kind"] == "stochastic_program"


@pytest.mark.slow
def test_a_job_that_keeps_killing_its_process_fails_with_a_reason(shaken):
    location, _ = start_solving(shaken, 100)
    for _ in range(MOST_ATTEMPTS):
        (process,) = until(lambda: [each for each in shaken.work_processes() if each.children()])
        process.kill()
        until(lambda process=process: gone(process))
    assert f"died {MOST_ATTEMPTS} times" in shaken.job_with(location, "failed")["error"]["detail"]


@pytest.mark.slow
def test_without_redis_the_morning_call_answers_and_jobs_are_refused(shaken):
    (valkey,) = shaken.children("valkey")
    valkey.suspend()
    try:
        with ThreadPoolExecutor() as threads:
            refused = threads.submit(shaken.http.post, "/policies", json=POLICY)
            tree = threads.submit(shaken.result, "/decide", slow_request())
            assert shaken.result("/decide", request(item()), **{"Idempotency-Key": "no redis"})["restocks"]
            assert (refused.result().status_code, refused.result().headers["retry-after"]) == (503, "5")
            assert "Redis does not answer" in tree.result()["warnings"][-1]
        assert "pickface_redis_up 0" in shaken.http.get("/metrics").text
    finally:
        valkey.resume()


@pytest.mark.slow
def test_after_a_kill_nothing_is_left_and_the_next_start_finds_everything(tmp_path):
    folder = tmp_path / ("long" * 30)  # Too long for a unix socket's path.
    with Service(folder, "--workers", 1) as first:
        policy_id = first.result("/policies", POLICY)["policy_id"]
        done = first.submit("/decide", request(item()))
        first.job_with(done, "succeeded")
        plan = first.http.get(f"{done}/result").json()
        second = run_command("serve", "--port", 0, "--data-dir", first.data)
        assert (second.returncode, "already using" in second.stderr) == (2, True)
        running, _ = start_solving(first, 2)
        family = psutil.Process(first.process.pid).children(recursive=True)
        first.process.kill()
        until(lambda: all(map(gone, family)), 10)
    with Service(folder, "--workers", 1) as again:
        assert again.http.get(f"{done}/result").json() == plan
        assert again.http.get(f"/policies/{policy_id}").status_code == 200
        again.job_with(running, "succeeded")

        draining, _ = start_solving(again, 2)
        family = psutil.Process(again.process.pid).children(recursive=True)
        assert again.stop() == 0
        until(lambda: all(map(gone, family)), 10)
    with Service(folder, "--workers", 0, ready=False) as last:
        assert last.http.get(draining).json()["status"] == "succeeded"


@pytest.mark.slow
def test_without_a_worker_a_tree_call_gets_the_lookaheads_plan_until_one_is_added(tmp_path):
    with Service(tmp_path, "--workers", 0, "--queue-limit", 1, ready=False, PICKFACE_KEEP_SECONDS="2") as service:
        assert service.http.get("/health/ready").status_code == 503
        plan = service.result("/decide", request(item(), decider={"kind": "stochastic_program", "time_limit": 0.5}))
        assert (plan["decider"]["kind"], len(plan["restocks"])) == ("lookahead", 1)
        assert "No worker" in plan["warnings"][-1]

        waiting = service.submit("/policies", POLICY)
        full = service.http.post("/forecasts", json=POLICY)
        assert (full.status_code, full.headers["retry-after"]) == (429, "5")
        assert service.result("/decide", request(item()))["restocks"]
        metrics = service.http.get("/metrics").text
        assert 'pickface_queue_depth{queue="pickface-work"} 1.0' in metrics
        assert "pickface_fallbacks_total 1.0" in metrics

        socket = service.data / "valkey.sock"
        assert [stat.S_IMODE(path.stat().st_mode) for path in (service.data, socket)] == [0o700, 0o600]
        worker = psutil.Popen([*PICKFACE, "worker"], env=clean_environment(PICKFACE_REDIS_URL=f"unix://{socket}"))
        try:
            service.job_with(waiting, "succeeded")
        finally:
            worker.send_signal(signal.SIGTERM)
        assert worker.wait(30) == 0
        until(lambda: service.http.get(waiting).status_code == 404)
        assert service.http.get("/jobs").json()["total"] == 0
        assert service.result("/policies", POLICY)["cached"]
