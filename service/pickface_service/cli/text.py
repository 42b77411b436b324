"""Users' text in a terminal."""

import json
import re
import sys


def printable(text: str) -> str:
    """Control characters in a user's text are shown, not obeyed."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def print_json(text: str) -> None:
    """JSON lets some control characters stand raw. As escapes they mean the same, and no terminal obeys them."""
    print(re.sub(r"[^\n -~]", lambda found: found[0] if found[0].isprintable() else json.dumps(found[0])[1:-1], text))


def print_csv(sheet: str) -> None:
    """CSV has no escapes, so a file or a pipe gets each sku as it is. A terminal is shown its control characters."""
    sys.stdout.write("\n".join(map(printable, sheet.split("\r\n"))) if sys.stdout.isatty() else sheet)
