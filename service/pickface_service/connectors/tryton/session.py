"""Calls to a Tryton server, and what their failures mean.

They go by JSON-RPC. Tryton's XML-RPC is slower, and cannot carry a control character, which a name may have.
"""

import base64
import contextlib
import datetime
import gzip
import http.client
import json
import time
import zlib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from http import HTTPStatus
from itertools import pairwise
from typing import Any

from pickface.runtime.errors import refuse
from pickface_service.connectors.calls import NoAnswerError, address_in, exchange
from pickface_service.connectors.system import ConnectorError

Row = dict[str, Any]
PASSWORD = "PICKFACE_TRYTON_PASSWORD"
EXAMPLE_URL = "https://tryton.example.com/DATABASE"
SERIES = "8.2"
ANSWER_SECONDS = 300
PAUSES = (1, 2, 4, 8, 15, 30)  # Seconds before each further try of a call that met a lock.
PAGES = {"rows": 20_000, "ids": 500_000}  # How many of each are asked for at once.
# Tryton limits a read's records and its time. By the status, how many times fewer to ask for next.
FEWER: dict[int, int] = {HTTPStatus.REQUEST_ENTITY_TOO_LARGE: 2, HTTPStatus.GATEWAY_TIMEOUT: 10}
DAY = ("year", "month", "day")


class _Status(ConnectorError):
    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


def _encoded(value: datetime.date | Decimal) -> Row:
    if isinstance(value, Decimal):
        return {"__class__": "Decimal", "decimal": str(value)}
    return {"__class__": "date"} | {part: getattr(value, part) for part in DAY}


def _decoded(value: Row) -> Any:
    """Of a moment, only its day is kept."""
    return datetime.date(*map(value.__getitem__, DAY)) if value.get("__class__") in ("date", "datetime") else value


class Session:
    def __init__(self, url: str, user: str, password: str) -> None:
        address = address_in(url, "URL", EXAMPLE_URL)
        if not (path := address.path.removesuffix("/rpc")):
            raise refuse("URL", f"Add the database's name, as in {EXAMPLE_URL}")
        self._address, self._pages = address._replace(path=path), dict(PAGES)
        self.user, self.url = user, self._address.geturl()
        self._headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        id, token, *_ = self.ask("log in", "common.db.login", user, {"password": password})
        self._headers["Authorization"] = f"Session {base64.b64encode(f'{user}:{id}:{token}'.encode()).decode()}"
        self.context: Row = self.ask("log in", "model.res.user.get_preferences", True, {})

    def close(self) -> None:
        """A session that cannot be ended expires."""
        with contextlib.suppress(ConnectorError):
            self.ask("log out", "common.db.logout")

    def call(self, model: str, method: str, *arguments: Any, **context: Any) -> Any:
        action = f"{'read' if 'search' in method else method} {model}"
        return self.ask(action, f"model.{model}.{method}", *arguments, self.context | context)

    def rows(self, model: str, domain: Sequence[Any], fields: Sequence[str], **context: Any) -> Iterator[Row]:
        """Inactive records too. Pages follow the ids, so a record that is added meanwhile shifts nothing."""
        last = -1
        while True:
            size = self._pages["rows"]
            arguments = [list(domain), ("id", ">", last)], 0, size, [("id", "ASC")], list(fields)
            with self._or_fewer("rows"):
                yield from (page := self.call(model, "search_read", *arguments, active_test=False, **context))
                if len(page) < size:
                    return
                last = page[-1]["id"]

    def tuples(self, model: str, domain: Sequence[Any], fields: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        """The fields of very many records, whose values repeat and do not change. Name a link as in `product.id`.

        Tryton lists an id far more quickly than it reads a record. So it sorts the ids by each field in turn,
        and only the records around a change of value are read.
        """
        last = -1
        while True:
            rest = [list(domain), ("id", ">", last)]
            with self._or_fewer("ids"):
                beyond = self.call(model, "search", rest, self._pages["ids"], 1, [("id", "ASC")])
                page = [*rest, *(("id", "<", id) for id in beyond)]
                columns = [self._column(model, page, field) for field in fields]
                # A record that has entered or left the domain meanwhile is not in all of them.
                ids = sorted(set(columns[0]).intersection(*columns[1:]))
                yield from zip(*(map(column.__getitem__, ids) for column in columns), strict=True)
                if not beyond:
                    return
                last = beyond[0] - 1

    def _column(self, model: str, domain: Sequence[Any], field: str) -> dict[int, Any]:
        """By id. In sorted order, all records between two of one value have it too. Other gaps are halved."""
        ids, name = self.call(model, "search", domain, 0, None, [(field, "ASC")]), field.removesuffix(".id")
        known: dict[int, Any] = {}  # By place in that order.
        wanted = sorted({0, len(ids) - 1}) if ids else []
        while wanted:
            places = {ids[place]: place for place in wanted[: self._pages["rows"]]}
            found = {row["id"]: row[name] for row in self.rows(model, [("id", "in", list(places))], [name])}
            known |= {place: found.get(id) for id, place in places.items()}
            wanted = wanted[len(places) :] or [
                (low + high) // 2
                for low, high in pairwise(sorted(known))
                if high > low + 1 and known[low] != known[high]
            ]
        value = None
        return {id: (value := known.get(place, value)) for place, id in enumerate(ids)}

    @contextlib.contextmanager
    def _or_fewer(self, kind: str) -> Iterator[None]:
        """If a page is too much for Tryton, the rest of the block is skipped, and pages shrink."""
        try:
            yield
        except _Status as error:
            if error.status not in FEWER or self._pages[kind] < FEWER[error.status]:
                raise
            self._pages[kind] //= FEWER[error.status]

    def ask(self, action: str, method: str, *arguments: Any) -> Any:
        """Only a call that met a lock is sent again, as Tryton has undone it. One whose answer is lost may be done."""
        request = json.dumps({"id": 0, "method": method, "params": arguments}, default=_encoded).encode()
        for pause in (*PAUSES, None):
            response, body = self._post(action, request)
            if response.status != HTTPStatus.SERVICE_UNAVAILABLE or pause is None:
                break
            time.sleep(pause)
        if response.status != HTTPStatus.OK:
            raise _Status(self._status(response.status, action), response.status)
        try:
            zipped = response.getheader("Content-Encoding") == "gzip"
            answer = json.loads(gzip.decompress(body) if zipped else body, object_hook=_decoded)
            if "error" in answer:
                raise ConnectorError(self._fault(action, *answer["error"]))
            return answer["result"]
        except (ValueError, LookupError, TypeError, OSError, EOFError, zlib.error):
            raise ConnectorError(f"The answer from {self.url} is not Tryton's. Check the URL") from None

    def _post(self, action: str, request: bytes) -> tuple[http.client.HTTPResponse, bytes]:
        try:
            return exchange(self._address, "POST", "/rpc/", request, self._headers, ANSWER_SECONDS)
        except NoAnswerError as error:
            raise ConnectorError(f"Tryton at {self.url} did not answer the call to {action}: {error}") from None

    def _fault(self, action: str, kind: str = "", details: Any = "", *_: Any) -> str:
        """These come with status 200. Where Tryton breaks down, the error's text stands in place of its kind."""
        if kind == "LoginException":
            return f"Tryton asks {self.user!r} for more than a password. Use a user who logs in with that alone"
        objections = {"UserError": details[:2], "UserWarning": details[1:], "ConcurrencyException": [details]}
        words = " ".join(" ".join(map(str, objections.get(kind, [kind]))).split())[:1000]
        if kind in objections:
            return f"Tryton refused to {action}: {words}"
        return f"Tryton failed to {action}. Its log says why" + f": {words}" * bool(words)

    def _status(self, status: int, action: str) -> str:
        if status == HTTPStatus.UNAUTHORIZED and action == "log in":
            return f"Tryton refused the login of {self.user!r}. Check --user and {PASSWORD}"
        if status == HTTPStatus.UNAUTHORIZED:
            return f"Tryton ended the session of {self.user!r} before the call to {action}"
        if status == HTTPStatus.TOO_MANY_REQUESTS:
            return f"Tryton has barred {self.user!r} for some minutes, after too many tries. Check {PASSWORD}"
        if status in (HTTPStatus.NOT_FOUND, HTTPStatus.METHOD_NOT_ALLOWED):
            return f"There is no database of Tryton {SERIES} at {self.url}. Check the URL, which ends in its name"
        if status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
            return f"Tryton finds the call to {action} too large. Raise its request.records_limit"
        if status == HTTPStatus.GATEWAY_TIMEOUT:
            return f"Tryton gave up on the call to {action}. Raise its request.timeout, and that of any proxy before it"
        if status == HTTPStatus.SERVICE_UNAVAILABLE:
            return f"Tryton stayed too busy to {action}: other work locks the records, or its database is away"
        return f"Tryton at {self.url} answered the call to {action} with status {status}"
