"""Who may call: the holder of a key, or without keys anyone but another site's page in the user's browser."""

import hashlib
import hmac
import ipaddress
import re
from collections.abc import Sequence
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from pickface_service.problems import problem_response
from pickface_service.settings import Settings
from pickface_worker.records import ProblemDetails

# Health, and what a browser must load before its user can type a key.
OPEN_PATHS = re.compile(r"/|/health/(live|ready)|/docs|/openapi\.json|/(static|docs-assets)/.*")
FOREIGN_PAGE = (
    "This service has no API keys, so it refuses calls from other sites' pages. "
    "If the page is its own, behind a proxy, have the proxy pass Host on"
)
FOREIGN_HOST = "This service does not answer to this Host. If the name is its own, add it to --allowed-hosts"


def _route_path(scope: Scope) -> str:
    return scope["path"].removeprefix(scope.get("root_path", "")) or "/"


class RequireKey:
    def __init__(self, app: ASGIApp, keys: Sequence[str]) -> None:
        self.app = app
        self.digests = [hashlib.sha256(key.encode()).digest() for key in keys]

    def admits(self, authorization: str) -> bool:
        """Digests are compared, all of them, so the time taken tells neither a key's length nor its place."""
        scheme, _, key = authorization.partition(" ")
        given = hashlib.sha256(key.strip().encode("latin-1")).digest()
        return sum(hmac.compare_digest(given, digest) for digest in self.digests) > 0 and scheme.lower() == "bearer"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        guarded = scope["type"] == "http" and self.digests and not OPEN_PATHS.fullmatch(_route_path(scope))
        if guarded and not self.admits(Headers(scope=scope).get("authorization", "")):
            problem = ProblemDetails.of(401, "Send one of this service's API keys as 'Authorization: Bearer KEY'")
            return await problem_response(problem, {"WWW-Authenticate": "Bearer"})(scope, receive, send)
        return await self.app(scope, receive, send)


def name_in(authority: str) -> str:
    """A Host's name, without its port. Empty if it is no host."""
    try:
        return (urlsplit(f"//{authority}").hostname or "").removesuffix(".") if "@" not in authority else ""
    except ValueError:
        return ""


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_local(name: str) -> bool:
    address = _address(name)
    return address.is_loopback or address.is_unspecified if address else name.rpartition(".")[2] == "localhost"


class RefuseStrangers:
    """A page can post to any address, and read the answer too if it points its own name at that address."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self.app, self.hosts, self.keyless = app, settings.hosts, not settings.api_keys

    def listed(self, name: str) -> bool:
        return any(name == host or (host.startswith("*.") and name.endswith(host[1:])) for host in self.hosts or ())

    def host_is_ours(self, scope: Scope, headers: Headers) -> bool:
        if self.hosts is None or "*" in self.hosts or "host" not in headers:
            return True
        name = name_in(headers["host"])
        probe = _address(name) and _route_path(scope).startswith("/health/")  # It calls the machine by its address.
        return bool(_is_local(name) or self.listed(name) or probe)

    def page_is_ours(self, scope: Scope, headers: Headers) -> bool:
        if site := headers.get("sec-fetch-site"):
            followed_link = scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document"
            return site in ("same-origin", "none") or followed_link
        # Over plain HTTP a browser sends only Origin, and a proxy may have changed Host. Our page therefore adds a
        # header, which another site's page could send only if we allowed it.
        if (origin := headers.get("origin")) is None or headers.get("x-requested-with") == "pickface":
            return True
        name = name_in(authority := origin.partition("://")[2].lower())
        return bool(name) and (
            authority == headers.get("host", "").lower() or (self.listed(name) and not _is_local(name))
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app, headers = self.app, Headers(scope=scope) if scope["type"] == "http" else Headers()
        if not self.host_is_ours(scope, headers):
            app = problem_response(ProblemDetails.of(403, FOREIGN_HOST))
        elif self.keyless and not self.page_is_ours(scope, headers):
            app = problem_response(ProblemDetails.of(403, FOREIGN_PAGE))
        await app(scope, receive, send)
