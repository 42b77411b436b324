"""Calls to an Odoo server, and what their failures mean. Each call is one transaction."""

import datetime
import json
import time
import zoneinfo
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from typing import Any

from pickface_service.connectors.calls import NoAnswerError, address_in, exchange, for_a_header
from pickface_service.connectors.system import ConnectorError

Row = dict[str, Any]
KEY = "PICKFACE_ODOO_KEY"
ANSWER_SECONDS = 300
PAUSES = (1, 2, 4, 8)  # Seconds before each further try. Odoo has by then tried five times itself.
PAGE = 5_000  # Records in one answer.
# After these, nothing of the call was kept.
LOCKED = ("LockError", "ConcurrencyError", "SerializationFailure", "LockNotAvailable", "DeadlockDetected")
BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
READING = ("search_read", "formatted_read_group", "read", "fields_get", "has_access")


class Session:
    """Odoo stores moments in UTC, and its days are those of the user's time zone."""

    def __init__(self, url: str, key: str, database: str | None = None) -> None:
        # The API lies at the root, whichever page the URL was copied from.
        self._address = address_in(url, "URL", "https://odoo.example.com")._replace(path="")
        self.url, self._key = self._address.geturl(), for_a_header(key, KEY)
        self._headers = {"Content-Type": "application/json", "Authorization": f"Bearer {key}"}
        self._headers |= {"X-Odoo-Database": for_a_header(database, "--database")} if database else {}
        self.context: Row = {}
        self.context = self.call("res.users", "context_get")
        if not (isinstance(self.context, dict) and "uid" in self.context):
            raise ConnectorError(f"The answer from {self.url} is not Odoo's. Check the URL")
        self.user_id: int = self.context["uid"]
        self.user: str = self.call("res.users", "read", ids=[self.user_id], fields=["login"])[0]["login"]
        if not self.context["tz"]:
            raise ConnectorError(f"The user {self.user!r} has no time zone. Set the warehouse's in their preferences")
        self.zone = zoneinfo.ZoneInfo(self.context["tz"])

    def day_of(self, moment: str) -> datetime.date:
        return datetime.datetime.fromisoformat(f"{moment}Z").astimezone(self.zone).date()

    def start_of(self, day: datetime.date) -> str:
        return written(datetime.datetime.combine(day, datetime.time(), self.zone))

    def rows(self, model: str, domain: Sequence[Any], fields: Sequence[str]) -> Iterator[Row]:
        """Archived records too, and a link as its id. Pages follow the ids, so a new record shifts nothing."""
        last, context = 0, {"active_test": False}
        while True:
            rest = [*domain, ("id", ">", last)]
            page = self.call(
                model, "search_read", context, domain=rest, fields=fields, limit=PAGE, order="id", load=None
            )
            yield from page
            if len(page) < PAGE:
                return
            last = page[-1]["id"]

    def by_id(self, model: str, domain: Sequence[Any], fields: Sequence[str]) -> dict[int, Row]:
        return {row["id"]: row for row in self.rows(model, domain, fields)}

    def having(self, model: str, fields: Sequence[str]) -> list[str]:
        """Those that this database has, which depends on its apps."""
        return list(self.call(model, "fields_get", allfields=fields, attributes=["type"]))

    def call(self, model: str, method: str, context: Row | None = None, **arguments: Any) -> Any:
        """Only a call that was turned away or undone is sent again. One whose answer is lost may be done."""
        action = "log in" if method == "context_get" else f"{'read' if method in READING else method} {model}"
        request = json.dumps(arguments | {"context": self.context | (context or {})}).encode()
        for pause in (*PAUSES, None):
            status, answer = self._post(action, f"/json/2/{model}/{method}", request)
            if status == HTTPStatus.OK:
                return answer
            error = answer if isinstance(answer, dict) else {}
            kind = str(error.get("name", "")).rpartition(".")[2]
            if status not in BUSY and kind not in LOCKED:
                raise ConnectorError(self._failure(action, model, status, kind, str(error.get("message", ""))))
            time.sleep(pause or 0)
        raise ConnectorError(
            f"Odoo stayed too busy to {action}: other work locks the records, or a proxy turns calls away"
        )

    def _post(self, action: str, path: str, request: bytes) -> tuple[int, Any]:
        try:
            response, body = exchange(self._address, "POST", path, request, self._headers, ANSWER_SECONDS)
        except NoAnswerError as error:
            raise ConnectorError(f"Odoo at {self.url} did not answer the call to {action}: {error}") from None
        try:
            return response.status, json.loads(body)
        except ValueError:
            if response.status == HTTPStatus.OK:
                raise ConnectorError(f"The answer from {self.url} is not Odoo's. Check the URL") from None
            return response.status, None

    def _failure(self, action: str, model: str, status: int, kind: str, message: str) -> str:
        """Odoo's traceback is left out."""
        words = " ".join(message.replace(self._key, "[the key]").split())[:1000]
        if status == HTTPStatus.UNAUTHORIZED:
            return f"Odoo refused the API key in {KEY}. It is wrong, has expired, or its user is archived"
        if action == "log in" and status < HTTPStatus.INTERNAL_SERVER_ERROR and status != HTTPStatus.FORBIDDEN:
            return (
                f"There is no database of Odoo 19 at {self.url} (status {status}). "
                "Check the URL, and --database, which a server with several needs"
            )
        if kind == "NotFound":
            return f"This database has no model {model}. Install Odoo's app Inventory"
        if kind and (status < HTTPStatus.INTERNAL_SERVER_ERROR or kind == "RedirectWarning"):
            return f"Odoo refused to {action}: {words}"
        if kind:
            return f"Odoo failed to {action}. Its log says why: {words}"
        return f"Odoo at {self.url} answered the call to {action} with status {status}"


def written(moment: datetime.datetime) -> str:
    """As Odoo does. Such texts sort as their moments do."""
    return f"{moment.astimezone(datetime.UTC):%Y-%m-%d %H:%M:%S}"


def now() -> str:
    return written(datetime.datetime.now(datetime.UTC))
