"""Checking the flags that run the service, before anything starts."""

import logging
import re
from urllib.parse import parse_qs, urlsplit

from redis import RedisError

from pickface.runtime.errors import refuse
from pickface_service.access import name_in
from pickface_service.settings import DATA_DIR
from pickface_service.sites.errors import StorageError
from pickface_service.sites.storage.database import Database
from pickface_worker.connection import connect
from pickface_worker.refusals import cause_of, check_writable

UNITS = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30}
LEAST_MEMORY = 8 * 2**20
log = logging.getLogger(__name__)


def _is_usable(url: str) -> bool:
    """redis-py hands any option to its connections unseen, so a wrong one would show only at each call."""
    try:
        connection = connect(url).connection_pool.make_connection()
        connection.encoder.encode("text")
        if connection.encoder.decode_responses:
            return False
    except Exception:
        return False
    try:
        connect(url, timeout=1).ping()
    except Exception as error:
        return isinstance(error, RedisError)
    return True


def check_redis_url(url: str) -> None:
    """No message quotes the URL, since it may hold a password. A Redis that is away or refuses is only logged."""
    base, _, query = url.partition("?")
    if not _is_usable(base):
        raise refuse("--redis-url", "Give a URL such as redis://host:6379/0, rediss://... or unix:///path")
    if not (base.startswith("unix:") or re.fullmatch(r"/?[0-9]*/?", urlsplit(base).path)):
        raise refuse("--redis-url", "What follows the host should be the number of a database, as in /0")
    if query and not _is_usable(url):
        wrong = [name for pair in query.split("&") if not _is_usable(f"{base}?{pair}") for name in parse_qs(pair)]
        raise refuse("--redis-url", f"These options are unknown or have wrong values: {', '.join(wrong) or 'all'}")
    try:
        check_writable(connect(url, timeout=1))
    except RedisError as error:
        log.warning("jobs cannot run yet", extra={"fields": {"cause": cause_of(error)}})


def check_database_url(url: str) -> None:
    """A PostgreSQL that is away or refuses is only logged."""
    database = Database(url, DATA_DIR)
    try:
        with database.reading():
            pass
    except StorageError as error:
        log.warning("stored sites cannot be used yet", extra={"fields": {"cause": str(error)}})
    database.engine.dispose()


def bytes_in(size: str) -> int:
    if not (found := re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?) ?([kmg]?)(?:i?b)?", size.strip().lower())):
        raise refuse("--max-memory", "Give a size such as 512mb or 2gb")
    if 0 < (total := int(float(found[1]) * UNITS[found[2]])) < LEAST_MEMORY:
        raise refuse("--max-memory", "Give at least 8mb, or 0 for no limit")
    return total


def root_path_in(prefix: str) -> str:
    if not re.fullmatch(r"(/(?!\.\.?(/|$))[\w.~-]+)*", path := f"/{prefix.strip('/')}".rstrip("/"), re.ASCII):
        raise refuse("--root-path", "Give a path of letters, digits, dots and hyphens, such as /pickface")
    return path


def hosts_in(names: str) -> tuple[str, ...] | None:
    given = [name.strip() for name in names.split(",") if name.strip()]
    hosts = tuple(name_in(f"[{name}]" if name.count(":") > 1 and "[" not in name else name) for name in given)
    if any("/" in name for name in given) or not all(re.fullmatch(r"\*|(\*\.)?[\w.:-]+", host) for host in hosts):
        raise refuse("--allowed-hosts", "Give names with commas between, such as pickface.example.com,*.example.org")
    return hosts or None
