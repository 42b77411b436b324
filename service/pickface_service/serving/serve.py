"""Starting and stopping the whole service."""

import gc
import ipaddress
import logging
import signal
import socket
from dataclasses import dataclass, replace
from pathlib import Path
from types import FrameType

import uvicorn

from pickface.questions.warm_up import warm_up
from pickface.runtime.cores import thread_count
from pickface.runtime.deadline import CutOff, Deadline
from pickface_service.app import create_app
from pickface_service.serving.embedded import EmbeddedServer
from pickface_service.serving.supervisor import Child, StartError, Supervisor, stop
from pickface_service.settings import Settings
from pickface_worker.room import DATA_FOLDERS
from pickface_worker.worker import work

LEAST_DRAIN_SECONDS = 0.5  # For a worker to note that it was told to stop, so that its job loses no attempt.
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Deployment:
    host: str
    port: int
    data_dir: Path
    workers: int
    allow_no_keys: bool
    drain_seconds: float
    max_memory: int = 0


def serve(deployment: Deployment, settings: Settings) -> None:
    """Run until told to stop. Without a Redis URL in the settings, an embedded server is started."""
    family, address = _address(deployment, settings)
    embedded = None if settings.redis_url else EmbeddedServer(deployment.data_dir, deployment.max_memory)
    settings = replace(settings, redis_url=embedded.url, data_dir=embedded.folder) if embedded else settings
    if not (settings.api_keys or deployment.allow_no_keys):
        settings = replace(settings, hosts=(*(settings.hosts or ()), deployment.host.lower()))
    gc.freeze()  # Spares every fork and every large request a walk through the modules' objects.
    try:
        listener = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        raise StartError(f"Cannot listen on {deployment.host} port {deployment.port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def run_worker() -> None:
        listener.close()
        DATA_FOLDERS.extend([embedded.folder] if embedded else [])
        work(settings.redis_url)

    storage = [Child("valkey", embedded.run, embedded.last_words)] if embedded else []
    others = [Child("api", lambda: _run_api(settings, listener))]
    supervisor = Supervisor()
    try:
        if embedded:
            supervisor.keep_alive(storage, until=lambda: embedded.answers() or embedded.lacks_room())
            storage[0].essential = False  # From here on, /decide goes on whatever becomes of it.
        host = f"[{deployment.host}]" if ":" in deployment.host else deployment.host
        url = f"http://{host}:{listener.getsockname()[1]}"
        log.info("serving", extra={"fields": {"url": url, "threads": thread_count()}})
        others[
            0
        ].start()  # It compiles what its calls need. Workers fork for every job, so they need all kernels first.
        if deployment.workers:
            log.info("loading the workers' kernels; the first start compiles them, which takes about a minute")
            with CutOff(supervisor.running):
                warm_up()
            gc.freeze()
        others += [Child("worker", run_worker) for _ in range(deployment.workers)]
        supervisor.keep_alive([*storage, *others])
    finally:
        log.info("stopping")
        listener.close()
        stop(others, Deadline(max(deployment.drain_seconds, LEAST_DRAIN_SECONDS)))
        stop(storage, Deadline(10))


def _address(deployment: Deployment, settings: Settings) -> tuple[socket.AddressFamily, tuple]:
    try:
        family, _, _, _, address = socket.getaddrinfo(deployment.host, deployment.port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError):
        raise StartError(f"--host {deployment.host!r} is not an address of this machine") from None
    if not (ipaddress.ip_address(address[0]).is_loopback or settings.api_keys or deployment.allow_no_keys):
        raise StartError(f"Other machines can reach {deployment.host}. Set PICKFACE_API_KEYS, or pass --allow-no-keys")
    return family, address


def _run_api(settings: Settings, listener: socket.socket) -> None:
    app, ignores_interrupt = create_app(settings), signal.getsignal(signal.SIGINT) == signal.SIG_IGN

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            if not (sig == signal.SIGINT and ignores_interrupt):
                app.state.gateway.draining = True
                super().handle_exit(sig, frame)

    server = Server(uvicorn.Config(app, log_config=None, access_log=False, server_header=False))
    server.run([listener])
    if not server.started:
        raise StartError("The web server did not start. The log has the cause")
