"""Who answers a request: this process, or a running service."""

import contextlib
import json
import time
import uuid
from collections.abc import Callable
from typing import Any, Protocol

import pickface
from pickface.runtime.errors import InputError, Problem
from pickface.schema.parsing import validate
from pickface_service.connectors.calls import NoAnswerError, address_in, exchange, for_a_header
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


def _json_headers() -> dict[str, str]:
    """For one call, and its retries."""
    return {"Content-Type": "application/json", "Idempotency-Key": uuid.uuid4().hex}


class Service:
    def __init__(self, url: str, key: str | None) -> None:
        self.address = address_in(url, "--service", "http://127.0.0.1:8000")
        self.name = f"pickface at {self.address.geturl()}"
        self._headers = {"Authorization": f"Bearer {for_a_header(key, 'PICKFACE_KEY')}"} if key else {}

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
            except NoAnswerError as error:
                failure: Exception = ConnectorError(f"{self.name} cannot be reached: {error}")
            else:
                if status in (200, 201, 202) and answer:
                    return status, answer
                failure = self._refusal(status, answer)
                if status != 429 and status < 500:
                    break
            time.sleep(pause or 0)
        raise failure

    def _once(self, method: str, path: str, body: bytes | None, headers: dict[str, str]) -> tuple[int, Any]:
        (response, text), answer = exchange(self.address, method, path, body, headers, ANSWER_SECONDS), None
        with contextlib.suppress(ValueError):
            answer = json.loads(text)
        return response.status, answer if isinstance(answer, dict) else {}

    def _refusal(self, status: int, problem: dict[str, Any]) -> Exception:
        if status == 422 and problem.get("errors"):
            return InputError([Problem(each["path"], each["message"], each.get("sku")) for each in problem["errors"]])
        if status == 401:
            return ConnectorError(f"{self.name} wants one of its API keys. Set PICKFACE_KEY to it")
        detail = problem.get("detail") or "Is that the address of pickface?"
        return ConnectorError(f"{self.name} answered with status {status}. {detail}")
