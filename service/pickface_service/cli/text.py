"""Users' text in a terminal."""

import sys
from collections.abc import Sequence


def printable(text: str) -> str:
    """Control characters in a user's text are shown, not obeyed."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
