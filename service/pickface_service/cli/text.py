"""Users' text in a terminal."""


def printable(text: str) -> str:
    """Control characters in a user's text are shown, not obeyed."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
