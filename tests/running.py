"""Real `pickface` processes on loopback, for the tests and the benchmarks."""

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import psutil
import pytest
from redis import RedisError

from pickface_service.serving.valkey_programs import program_for
from pickface_worker.connection import connect

PICKFACE = [sys.executable, "-m", "pickface_service"]


def clean_environment(**variables):
    return {name: value for name, value in os.environ.items() if not name.startswith("PICKFACE_")} | variables


def until(condition, seconds=60):
    """The condition's first true value."""
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, f"Still false after {seconds} s"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE or not process.is_running()
    except psutil.NoSuchProcess:
        return True


def run_command(*arguments, text_in=None, cwd=None, **variables):
    command = [*PICKFACE, *map(str, arguments)]
    environment = clean_environment(**variables)
    return subprocess.run(
        command, input=text_in, cwd=cwd, env=environment, capture_output=True, encoding="utf-8", timeout=480
    )


def after_mounting(script, folder, command=PICKFACE):
    """The command, with mounts that it alone sees. They need no privileges, and go when it ends."""
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", f'{script} && exec "$@"', str(folder)]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"]).returncode:
        pytest.skip("This system gives a user no mounts of their own")
    return [*prefix, *command]


@contextlib.contextmanager
def own_redis(*options):
    """A server as a site would run it, apart from pickface. Gives a client, which has its `url` and `process`."""
    with tempfile.TemporaryDirectory() as folder:
        settings = "--port", "0", "--unixsocket", f"{folder}/socket", "--dir", folder, "--save", "", "--logfile", "log"
        redis = connect(url := f"unix://{folder}/socket")
        redis.url, redis.process = url, psutil.Popen([program_for(Path(folder)).path, *settings, *options])

        def answers():
            with contextlib.suppress(RedisError):
                return redis.ping()

        try:
            until(answers)
            yield redis
        finally:
            redis.process.kill()
            redis.process.wait()


class Service:
    def __init__(self, folder, *flags, command=PICKFACE, ready=True, **variables):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)
        self.log_file, self.data = self.folder / "serve.log", self.folder / "data"
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "serve", "--port", "0", "--data-dir", str(self.data), *map(str, flags)],
                cwd=self.folder,
                env=clean_environment(**variables),
                stdout=log,
                stderr=log,
            )
        try:
            self.url = until(self._url, 480)
            # It speaks plain HTTP, so it need not load the certificates.
            self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False, verify=False)
            until(lambda: self.http.get("/health/ready" if ready else "/health/live").is_success, 480)
        except BaseException:
            self.stop()
            raise

    def _url(self):
        assert self.process.poll() is None, self.log_file.read_text()
        return next((entry["url"] for entry in self.log() if entry["message"] == "serving"), None)

    def log(self):
        return [json.loads(line) for line in self.log_file.read_text().splitlines() if line.endswith("}")]

    def children(self, name):
        """The living children that the supervisor says it started under this name."""
        started = {entry["child_pid"] for entry in self.log() if entry.get("child") == name}
        return [each for each in psutil.Process(self.process.pid).children() if each.pid in started and not gone(each)]

    def work_processes(self):
        return [each for worker in self.children("worker") for each in worker.children() if not gone(each)]

    def result(self, route, body, **headers):
        response = self.http.post(route, json=body, headers={"Prefer": "wait=110", **headers})
        assert response.status_code == 200, response.text
        return response.json()

    def submit(self, route, body):
        response = self.http.post(route, json=body, headers={"Prefer": "respond-async"})
        assert response.status_code == 202, response.text
        return response.headers["location"]

    def job_with(self, location, *statuses, seconds=60):
        def look():
            try:
                job = self.http.get(location).json()
            except httpx.TransportError:  # The API is being restarted.
                return None
            return job if job["status"] in statuses else None

        return until(look, seconds)

    def stop(self):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGTERM)
        return self.process.wait(60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
