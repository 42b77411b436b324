"""The commands that run the service."""

import json
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from pickface.runtime.collector import collector_paused
from pickface.runtime.cores import use_threads
from pickface.runtime.errors import refuse
from pickface_service.settings import DATA_DIR, KEEP_SECONDS, QUEUE_LIMIT, Retention, Settings


def flag(name: str, meaning: str, **options: Any) -> Any:
    return typer.Option(f"--{name}", envvar=f"PICKFACE_{name.upper().replace('-', '_')}", help=meaning, **options)


Threads = Annotated[
    int | None,
    flag("threads", "Threads that a process computes on. If left out, the cores that it may use.", min=1, max=1024),
]
DataDir = Annotated[Path, flag("data-dir", "Where the stored sites and the embedded server's data are kept.")]
DatabaseUrl = Annotated[
    str, flag("database-url", "A PostgreSQL for the stored sites, in place of SQLite in the data folder.")
]
KeepRecordDays = Annotated[
    int, flag("keep-record-days", "How long a stored site keeps each record.", min=1, max=36_500)
]
KeepPlanDays = Annotated[
    int, flag("keep-plan-days", "How long it keeps its plans, and so how far its report goes back.", min=1, max=36_500)
]


def serve(
    host: Annotated[str, flag("host", "The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, flag("port", "The port to listen on.", min=0, max=65535)] = 8000,
    data_dir: DataDir = DATA_DIR,
    database_url: DatabaseUrl = "",
    workers: Annotated[int, flag("workers", "Workers to start. 0 runs the API alone.", min=0, max=256)] = 2,
    redis_url: Annotated[str, flag("redis-url", "The site's Redis, in place of the embedded server.")] = "",
    keep_seconds: Annotated[
        int, flag("keep-seconds", "How long ended jobs are kept.", min=1, max=10**9)
    ] = KEEP_SECONDS,
    keep_record_days: KeepRecordDays = Retention.record_days,
    keep_plan_days: KeepPlanDays = Retention.plan_days,
    queue_limit: Annotated[int, flag("queue-limit", "Open jobs that a queue admits.", min=1)] = QUEUE_LIMIT,
    drain_seconds: Annotated[float, flag("drain-seconds", "How long work may go on after SIGTERM.", min=0)] = 20,
    allow_no_keys: Annotated[bool, flag("allow-no-keys", "Serve a public address without API keys.")] = False,
    allowed_hosts: Annotated[str, flag("allowed-hosts", "The names that it answers to, with commas between.")] = "",
    root_path: Annotated[str, flag("root-path", "The prefix under which a proxy serves it.")] = "",
    max_memory: Annotated[str, flag("max-memory", "The embedded server's memory, such as 2gb. 0 is no limit.")] = "0",
    threads: Threads = None,
) -> None:
    """PICKFACE_API_KEYS turns on keys."""
    with collector_paused():
        from pickface.runtime.compiling import SPARE_PLACES

        if not redis_url:  # Before any kernel is imported. In a read-only container no other folder lasts.
            SPARE_PLACES.insert(0, data_dir.absolute())
        from pickface_service.cli import flags
        from pickface_service.serving.serve import Deployment, serve
        from pickface_service.serving.supervisor import StartError
        from pickface_worker.logs import log_as_json

    log_as_json()
    use_threads(threads)
    deployment = Deployment(host, port, data_dir, workers, allow_no_keys, drain_seconds, flags.bytes_in(max_memory))
    if redis_url and deployment.max_memory:
        raise refuse("--max-memory", "This is for the embedded server. With --redis-url, set that Redis's maxmemory")
    if redis_url:
        flags.check_redis_url(redis_url)
    keys = tuple(filter(None, map(str.strip, os.environ.get("PICKFACE_API_KEYS", "").split(","))))
    reached = flags.root_path_in(root_path), flags.hosts_in(allowed_hosts)
    if database_url:
        flags.check_database_url(database_url)
    retention = Retention(keep_record_days, keep_plan_days)
    settings = Settings(
        redis_url, keys, keep_seconds, queue_limit, *reached, None, database_url, data_dir.absolute(), retention
    )
    try:
        serve(deployment, settings)
    except StartError as error:
        raise refuse("", str(error)) from None


def worker(
    redis_url: Annotated[str, flag("redis-url", "The Redis that the API uses.")], threads: Threads = None
) -> None:
    import gc

    from pickface.questions.warm_up import warm_up
    from pickface_service.cli.flags import check_redis_url
    from pickface_worker.logs import log_as_json
    from pickface_worker.worker import work

    log_as_json()
    use_threads(threads)
    check_redis_url(redis_url)
    warm_up()
    gc.freeze()
    work(redis_url)


def openapi() -> None:
    from pickface_service.app import create_app

    print(json.dumps(create_app(Settings("unix:///unused")).openapi(), indent=2))
