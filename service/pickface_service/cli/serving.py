"""The commands that run the service."""

import json
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from pickface.errors import refuse
from pickface_service.settings import KEEP_SECONDS, QUEUE_LIMIT, Settings


def flag(name: str, meaning: str, **options: Any) -> Any:
    return typer.Option(f"--{name}", envvar=f"PICKFACE_{name.upper().replace('-', '_')}", help=meaning, **options)


def _check_url(url: str) -> None:
    from pickface_worker.connection import connect

    try:
        connect(url)
    except ValueError:  # Its message may quote a password.
        raise refuse("--redis-url", "Give a URL such as redis://host:6379/0, rediss://... or unix:///path") from None


def serve(
    host: Annotated[str, flag("host", "The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, flag("port", "The port to listen on.", min=0, max=65535)] = 8000,
    data_dir: Annotated[Path, flag("data-dir", "Where the embedded server keeps its data.")] = Path("pickface-data"),
    workers: Annotated[int, flag("workers", "Workers to start. 0 runs the API alone.", min=0, max=256)] = 2,
    redis_url: Annotated[str, flag("redis-url", "The site's Redis, in place of the embedded server.")] = "",
    keep_seconds: Annotated[
        int, flag("keep-seconds", "How long ended jobs are kept.", min=1, max=10**9)
    ] = KEEP_SECONDS,
    queue_limit: Annotated[int, flag("queue-limit", "Open jobs that a queue admits.", min=1)] = QUEUE_LIMIT,
    drain_seconds: Annotated[float, flag("drain-seconds", "How long work may go on after SIGTERM.", min=0)] = 20,
    allow_no_keys: Annotated[bool, flag("allow-no-keys", "Serve a public address without API keys.")] = False,
) -> None:
    """Start the API, the workers and, without a Redis URL, an embedded server. PICKFACE_API_KEYS turns on keys."""
    from pickface_service.serving.embedded import StartError
    from pickface_service.serving.serve import Deployment, serve
    from pickface_worker.logs import log_as_json

    if redis_url:
        _check_url(redis_url)
    keys = tuple(filter(None, map(str.strip, os.environ.get("PICKFACE_API_KEYS", "").split(","))))
    log_as_json()
    try:
        deployment = Deployment(host, port, data_dir, workers, allow_no_keys, drain_seconds)
        serve(deployment, Settings(redis_url, keys, keep_seconds, queue_limit))
    except StartError as error:
        raise refuse("", str(error)) from None


def worker(redis_url: Annotated[str, flag("redis-url", "The Redis that the API uses.")]) -> None:
    """Add a worker, on any machine."""
    import gc

    from pickface.warm_up import warm_up
    from pickface_worker.logs import log_as_json
    from pickface_worker.worker import work

    _check_url(redis_url)
    log_as_json()
    warm_up()
    gc.freeze()
    work(redis_url)


def openapi() -> None:
    """Print the OpenAPI document."""
    from pickface_service.app import create_app

    print(json.dumps(create_app(Settings("unix:///unused")).openapi(), indent=2))
