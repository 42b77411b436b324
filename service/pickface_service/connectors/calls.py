"""One call over HTTP. No redirect is followed, since that could take a key elsewhere."""

import contextlib
import http.client
from urllib.parse import SplitResult, urlsplit

from pickface.runtime.errors import refuse

CONNECT_SECONDS = 10


class NoAnswerError(Exception):
    """The call may or may not have been carried out. The message is the cause."""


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


def for_a_header(text: str, path: str) -> str:
    """The library's own refusal would quote it."""
    if not (text.isascii() and text.isprintable()):
        raise refuse(path, "This may have only printable ASCII characters")
    return text


def exchange(
    address: SplitResult, method: str, path: str, body: bytes | None, headers: dict[str, str], seconds: float
) -> tuple[http.client.HTTPResponse, bytes]:
    """`path` lies below the address's own, and `seconds` is the longest silence."""
    kind = http.client.HTTPSConnection if address.scheme == "https" else http.client.HTTPConnection
    try:
        with contextlib.closing(kind(address.netloc, timeout=CONNECT_SECONDS)) as connection:
            connection.connect()
            connection.sock.settimeout(seconds)
            connection.request(method, address.path + path, body, headers)
            return (response := connection.getresponse()), response.read()
    except (OSError, http.client.HTTPException) as error:
        raise NoAnswerError(getattr(error, "strerror", None) or str(error)[:200] or type(error).__name__) from None
