"""Why Redis would not do something, in an operator's words."""

import re

from redis import Redis, RedisError, exceptions

from pickface_worker import connection as keys

AWAY = "Redis does not answer"
FULL = (
    "Redis's memory is full. Delete ended jobs with DELETE /jobs/{id}?purge=true, or raise its maxmemory "
    "(--max-memory for the embedded server)"
)
DISK_FULL = "The disk of the data folder is full. Make room on it; no restart is needed"
NO_MEMORY = "This request needs more memory than the service has. Send less at once, or give the service more"
# The first that fits counts: redis-py takes a wrong password and a server that is loading for broken connections.
CAUSES: dict[type[Exception], str] = {
    exceptions.AuthenticationError: "Redis refuses the user name or password in --redis-url",
    exceptions.BusyLoadingError: "Redis is still loading its data",
    exceptions.NoPermissionError: "Redis's access rules forbid the user in --redis-url a command or key that is needed",
    exceptions.OutOfMemoryError: FULL,
    exceptions.ReadOnlyError: "Redis is a read-only replica. Point --redis-url at the primary",
}
# redis-py puts the command, and so a user's data, in front of the error of a pipeline.
COMMAND = re.compile(r"^.*caused error: ", re.DOTALL)


class TooLargeError(RedisError):
    """Trying again cannot help."""


def cause_of(error: RedisError) -> str:
    said = COMMAND.sub("", str(error))[:200]
    if isinstance(error, TooLargeError):
        return str(error)
    if known := next((words for kind, words in CAUSES.items() if isinstance(error, kind)), None):
        return known
    if "max number of clients" in said:
        return "Redis has as many clients as its maxclients allows"
    if "SSL" in said:
        return "Redis's TLS connection failed. Check its certificate, and the ssl options in --redis-url"
    return f"Redis refuses: {said}" if isinstance(error, exceptions.ResponseError) else AWAY


def check_writable(redis: Redis) -> None:
    """Raises what a write would, but stores nothing."""
    redis.set(keys.PROBE, "", xx=True)
