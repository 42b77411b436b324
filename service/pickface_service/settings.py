"""What an operator can set, and the limits on requests that the service itself enforces."""

from dataclasses import dataclass, field
from pathlib import Path

DATA_DIR = Path("pickface-data")
BODY_BYTES = 80 * 2**20
SMALL_BODY_BYTES = 2**20  # Such a request never waits for memory, and begins in threads that no large one can take.
KEEP_SECONDS = 7 * 86_400
QUEUE_LIMIT = 500
MOST_WAIT_SECONDS = 600
RETRY_AFTER_SECONDS = 5
# Requests whose bodies the API holds at once. Each may be BODY_BYTES long.
BODY_BYTES_IN_FLIGHT = 8 * BODY_BYTES
# A body has stalled if this long brings neither its end nor another STALL_BYTES.
STALL_SECONDS, STALL_BYTES = 30, 32 * 2**10


@dataclass(frozen=True)
class Retention:
    """For how many days a stored site keeps its records, and its plans with the figures of its report."""

    record_days: int = 90
    plan_days: int = 400


@dataclass(frozen=True)
class Settings:
    redis_url: str = field(repr=False)
    api_keys: tuple[str, ...] = field(default=(), repr=False)
    keep_seconds: int = KEEP_SECONDS
    queue_limit: int = QUEUE_LIMIT
    root_path: str = ""
    # The names that it answers to beside loopback's. None is any name.
    hosts: tuple[str, ...] | None = None
    # The embedded server's folder. None with a Redis of the site's own.
    data_dir: Path | None = None
    # The stored sites are in this PostgreSQL, or without one in SQLite in that folder.
    database_url: str = field(default="", repr=False)
    sites_dir: Path = DATA_DIR
    retention: Retention = field(default_factory=Retention)
