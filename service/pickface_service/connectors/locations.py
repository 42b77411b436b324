"""A system's tree of locations, and the names of its records."""

from collections import Counter, defaultdict
from functools import cache

from pickface.runtime.errors import name_some, refuse

LONGEST_NAME = 180  # This leaves room for an id within a request's limit.


class Tree:
    def __init__(self, parents: dict[int, int | None], labels: dict[int, str]) -> None:
        self.parents, self.labels = parents, labels
        self.lineage = cache(self._lineage)
        self.inside: dict[int, list[int]] = defaultdict(list)  # By location, itself and all that lies in it.
        for location in parents:
            for outer in self.lineage(location):
                self.inside[outer].append(location)

    def _lineage(self, location: int | None) -> tuple[int, ...]:
        """Itself, and then all that it lies in."""
        return (location, *self.lineage(self.parents.get(location))) if location else ()

    def within(self, location: int, outer: int | None) -> bool:
        return outer in self.lineage(location)

    def label(self, location: int) -> str:
        """One that the login may not see goes by its id."""
        return self.labels.get(location, f"#{location}")[:LONGEST_NAME]


def unique(names: dict[int, str]) -> dict[int, str]:
    """By id. Those that repeat get their id."""
    names = {id: name[:LONGEST_NAME] for id, name in names.items()}
    counts = Counter(names.values())
    return {id: name if counts[name] == 1 else f"{name} #{id}" for id, name in names.items()}


def choose_warehouse(system: str, codes: dict[int, str | None], names: dict[int, str], wanted: str | None) -> int:
    """Both go by id. Without a wish, it is the only one."""
    labels = unique({id: codes[id] or name for id, name in names.items()})
    for words in (labels, names):
        if len(matches := [id for id, word in words.items() if wanted in (None, word)]) == 1:
            return matches[0]
    listed = name_some(list(map(repr, labels.values())), 20) or "none"
    raise refuse("--warehouse", f"Give the code or the name of one warehouse. {system} has {listed}")
