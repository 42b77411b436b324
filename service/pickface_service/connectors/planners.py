"""Who answers a request: this process, or a running service."""

import contextlib
import http.client
import json
import time
import uuid
from collections.abc import Callable
from typing import Any, Protocol
from urllib.parse import SplitResult, urlsplit

import pickface
from pickface.runtime.errors import InputError, Problem, refuse
from pickface.schema.parsing import validate
from pickface_service.connectors.system import ConnectorError

# By route: the function, its request and its result.
ROUTES = {
    "/decide": ("decide", "DecideRequest", "DecideResult"),
    "/policies": ("set_policy", "PolicyRequest", "PolicyResult"),
    "/simulations": ("simulate", "SimulationRequest", "SimulationResult"),
}
PAUSES = (0.5, 2, 5)  # Seconds before each further try.
WAIT_SECONDS, ANSWER_SECONDS, POLL_SECONDS = 20, 120, 1


class Planner(Protocol):
    def __call__(self, route: str, request: dict[str, Any]) -> Any: ...


def in_this_process(route: str, request: dict[str, Any]) -> Any:
    answer: Callable[[Any], Any] = getattr(pickface, ROUTES[route][0])
    return answer(validate(getattr(pickface, ROUTES[route][1]), request))


def address_in(url: str, path: str, example: str) -> SplitResult:
    """No message quotes the URL, since it may hold a password."""
    if "@" in url:
        raise refuse(path, "A URL is shown to other users and in logs, so leave the user and the password out of it")
    with contextlib.suppress(ValueError):
        parts = urlsplit(url)
        plain = url.isascii() and url.isprintable() and " " not in url and not (parts.query or parts.fragment)
        if plain and parts.scheme in ("http", "https") and (parts.hostname or "").encode("idna") and parts.port != 0:
            return parts._replace(path=parts.path.rstrip("/"))
    raise refuse(path, f"Give a URL such as {example}")


def cause_of(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)[:200] or type(error).__name__


def _json_headers() -> dict[str, str]:
    """For one call, and its retries."""
    return {"Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}


class Service:
    """It follows no redirect, which could take the key elsewhere."""

    def __init__(self, url: str, key: str | None) -> None:
        self.address = address_in(url, "--service", "http://127.0.0.1:8000")
        if key and not (key.isascii() and key.isprintable()):
            raise refuse("PICKFACE_KEY", "A key has only printable ASCII characters")
        self.name = f"pickface at {self.address.geturl()}"
        self._headers = {"Authorization": f"Bearer {key}"} if key else {}

    def __call__(self, route: str, request: dict[str, Any]) -> Any:
        headers = _json_headers() | ({"Prefer": f"wait={WAIT_SECONDS}"} if route != "/decide" else {})
        status, answer = self._ask("POST", route, json.dumps(request).encode(), headers)
        if status == 202:
            job = f"/jobs/{answer.get('id')}"
            while answer.get("status") in ("queued", "running"):
                time.sleep(POLL_SECONDS)
                _, answer = self._ask("GET", job)
            if error := answer.get("error"):
                raise self._refusal(error.get("status"), error)
            _, answer = self._ask("GET", f"{job}/result")
        try:
            return getattr(pickface, ROUTES[route][2]).model_validate(answer)
        except ValueError:
            raise ConnectorError(f"The answer of {self.name} is not understood. Is it the same release?") from None

    def send(self, method: str, path: str, body: Any = None) -> Any:
        return self._ask(method, path, body and json.dumps(body).encode(), _json_headers())[1]

    def _ask(self, method: str, path: str, body: bytes | None = None, headers: Any = None) -> tuple[int, Any]:
        for pause in (*PAUSES, None):
            try:
                status, answer = self._once(method, path, body, self._headers | (headers or {}))
            except (OSError, http.client.HTTPException) as error:
                failure: Exception = ConnectorError(f"{self.name} cannot be reached: {cause_of(error)}")
            else:
                if status in (200, 201, 202) and answer:
                    return status, answer
                failure = self._refusal(status, answer)
                if status != 429 and status < 500:
                    break
            time.sleep(pause or 0)
        raise failure

    def _once(self, method: str, path: str, body: bytes | None, headers: dict[str, str]) -> tuple[int, Any]:
        kind = http.client.HTTPSConnection if self.address.scheme == "https" else http.client.HTTPConnection
        with contextlib.closing(kind(self.address.netloc, timeout=ANSWER_SECONDS)) as connection:
            connection.request(method, self.address.path + path, body, headers)
            response, answer = connection.getresponse(), None
            with contextlib.suppress(ValueError):
                answer = json.loads(response.read())
            return response.status, answer if isinstance(answer, dict) else {}

    def _refusal(self, status: int, problem: dict[str, Any]) -> Exception:
        if status == 422 and problem.get("errors"):
            return InputError([Problem(each["path"], each["message"], each.get("sku")) for each in problem["errors"]])
        if status == 401:
            return ConnectorError(f"{self.name} wants one of its API keys. Set PICKFACE_KEY to it")
        detail = problem.get("detail") or "Is that the address of pickface?"
        return ConnectorError(f"{self.name} answered with status {status}. {detail}")
