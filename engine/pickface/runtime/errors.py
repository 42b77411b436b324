"""The one error that the engine raises for input it cannot use."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Choice:
    """One kind of row in a file. To say that it counts, its `pair` is added to the `option`."""

    value: str
    rows: int
    share: float | None  # Of the quantity, if the file has any.
    counts: bool | None  # None if that is not known.
    option: str
    pair: str


@dataclass(frozen=True)
class Problem:
    """One wrong field: where it is, what would be right, and the item it belongs to."""

    path: str
    message: str
    sku: str | None = None
    choices: tuple[Choice, ...] = ()

    def __str__(self) -> str:
        where = self.path + (f" (sku {self.sku!r})" if self.sku is not None else "")
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """A request that cannot be carried out as written."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(list(problems))
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(path: str, message: str, sku: str | None = None) -> InputError:
    return InputError([Problem(path, message, sku)])


def raise_any(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise InputError(found)


def name_some(names: Sequence[str], most: int = 5) -> str:
    """The first few names and a count of the rest, so that a notice about thousands of items stays one line."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
