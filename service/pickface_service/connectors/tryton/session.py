"""Calls to a Tryton server through proteus, and what their failures mean."""

import contextlib
import http.client
import xmlrpc.client
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from typing import Any
from xml.parsers.expat import ExpatError

from proteus import config

from pickface.runtime.errors import refuse
from pickface_service.connectors.planners import address_in, cause_of
from pickface_service.connectors.system import ConnectorError

Row = dict[str, Any]
PASSWORD = "PICKFACE_TRYTON_PASSWORD"
EXAMPLE_URL = "https://tryton.example.com/DATABASE"
SERIES = "8.2"
CONNECT_SECONDS, ANSWER_SECONDS = 10, 300
PAGE = 20_000
ASKS_FOR_MORE, BREAKS_DOWN = 3, 255  # Codes of Tryton's faults. The others are business errors.


class _TooMany(ConnectorError):
    pass


class _Transport(xmlrpc.client.Transport):
    """The standard one waits for ever, and sends a call again if the answer is lost, which could make a task twice."""

    def __init__(self, secure: bool, headers: list[tuple[str, str]]) -> None:
        super().__init__(use_builtin_types=True)
        self.kind = http.client.HTTPSConnection if secure else http.client.HTTPConnection
        self.session_headers = headers  # proteus adds to this list when it has logged in.

    def make_connection(self, host: Any) -> http.client.HTTPConnection:
        self._connection = host, (connection := self.kind(host, timeout=CONNECT_SECONDS))
        connection.connect()
        connection.sock.settimeout(ANSWER_SECONDS)
        return connection

    def send_headers(self, connection: http.client.HTTPConnection, headers: list[tuple[str, str]]) -> None:
        super().send_headers(connection, [*headers, *self.session_headers])

    def request(self, host: Any, handler: str, request_body: Any, verbose: bool = False) -> Any:
        with contextlib.closing(self):
            return self.single_request(host, handler, request_body)


class Session:
    def __init__(self, url: str, user: str, password: str) -> None:
        address = address_in(url, "URL", EXAMPLE_URL)
        if not (path := address.path.removesuffix("/rpc")):
            raise refuse("URL", f"Add the database's name, as in {EXAMPLE_URL}")
        self.user, self.url, self._page = user, address._replace(path=path).geturl(), PAGE
        headers: list[tuple[str, str]] = []
        transport = _Transport(address.scheme == "https", headers)
        login = config.set_xmlrpc_session(f"{self.url}/rpc/", user, password, transport=transport, headers=headers)
        self._open = contextlib.ExitStack()
        with self._explained("log in"):
            self.config = self._open.enter_context(login)
        self.context: Row = self.config.context

    def close(self) -> None:
        """A session that cannot be ended expires."""
        with contextlib.suppress(ConnectorError), self._explained("log out"):
            self._open.close()

    def call(self, model: str, method: str, *arguments: Any, **context: Any) -> Any:
        with self._explained(f"{'read' if 'search' in method else method} {model}"):
            return getattr(self.config.get_proxy(model), method)(*arguments, self.context | context)

    def rows(self, model: str, domain: Sequence[Any], fields: Sequence[str], **context: Any) -> Iterator[Row]:
        """Inactive records too. Pages follow the ids, so a record that is added meanwhile shifts nothing."""
        last = -1
        while True:
            arguments = [list(domain), ("id", ">", last)], 0, self._page, [("id", "ASC")], list(fields)
            try:
                page = self.call(model, "search_read", *arguments, active_test=False, **context)
            except _TooMany:
                if self._page == 1:
                    raise
                self._page //= 2
                continue
            yield from page
            if len(page) < self._page:
                return
            last = page[-1]["id"]

    @contextlib.contextmanager
    def _explained(self, action: str) -> Iterator[None]:
        try:
            yield
        except xmlrpc.client.Fault as fault:
            raise ConnectorError(self._fault(fault, action)) from None
        except xmlrpc.client.ProtocolError as error:
            kind = _TooMany if error.errcode == HTTPStatus.REQUEST_ENTITY_TOO_LARGE else ConnectorError
            raise kind(self._status(error.errcode, action)) from None
        except (OSError, http.client.HTTPException, EOFError) as error:
            raise ConnectorError(
                f"Tryton at {self.url} did not answer the call to {action}: {cause_of(error)}"
            ) from None
        except (xmlrpc.client.ResponseError, ExpatError):
            raise ConnectorError(f"The answer from {self.url} is not Tryton's. Check the URL") from None

    def _fault(self, fault: xmlrpc.client.Fault, action: str) -> str:
        """These come with status 200."""
        words = " ".join(str(fault.faultString).removesuffix(" - ").split())[:1000]
        if fault.faultCode == ASKS_FOR_MORE:
            return f"Tryton asks {self.user!r} for more than a password. Use a user who logs in with that alone"
        if fault.faultCode == BREAKS_DOWN:
            return f"Tryton failed to {action}. Its log says why" + f": {words}" * bool(words)
        return f"Tryton refused to {action}: {words}"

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
        return f"Tryton at {self.url} answered the call to {action} with status {status}"
