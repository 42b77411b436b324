"""A real PostgreSQL on a socket of its own, for the tests and the benchmarks."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psutil
import psycopg
import pytest

from tests.running import gone, until

# Debian keeps PostgreSQL's programs off the PATH.
INITDB = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
needs_postgresql = pytest.mark.skipif(not (INITDB or os.environ.get("CI")), reason="PostgreSQL is not installed")


def program(name):
    return Path(INITDB).resolve().with_name(name)


class Server:
    """With an empty database `site`. `prefix` is put before its command."""

    def __init__(self, folder, options, prefix=()):
        self.folder, self.owner = Path(folder), "nobody" if os.getuid() == 0 else None  # It refuses to be root.
        self.uri = f"postgresql://tester@/?host={folder}&port=5432"
        self.url = self.uri.replace("/?", "/site?")
        self.command = [*prefix, program("postgres"), "-D", "data", "-k", folder, "-h", "", "-p", "5432", *options]
        if self.owner:
            shutil.chown(folder, self.owner)
        flags = "-D", "data", "-U", "tester", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"
        subprocess.run([program("initdb"), *flags], user=self.owner, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        self.start()
        self.run("CREATE DATABASE site")

    def start(self):
        with (self.folder / "log").open("a") as log:
            self.process = psutil.Popen(self.command, user=self.owner, cwd=self.folder, stdout=log, stderr=log)

        def answers():
            assert self.process.poll() is None, (self.folder / "log").read_text()
            with contextlib.suppress(psycopg.OperationalError):
                return self.run("SELECT 1")

        until(answers)

    def run(self, statement):
        with psycopg.connect(f"{self.uri}&dbname=postgres", autocommit=True) as connection:
            return connection.execute(statement).statusmessage

    def kill(self):
        self.process.suspend()  # So that it starts no further child.
        family = [self.process, *self.process.children()]
        for process in family:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()
        until(lambda: all(map(gone, family)))

    def stop(self):
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait(60)


@contextlib.contextmanager
def postgresql(*options, prefix=()):
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder, options, prefix)
        try:
            yield server
        finally:
            server.stop()
