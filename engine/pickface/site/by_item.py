"""A table with some rows for each item, of which each item's stand together."""

from dataclasses import dataclass

import numpy as np

from pickface.runtime.arrays import Array, Ints, expand, offsets_of
from pickface.runtime.caching import cached_property


@dataclass(frozen=True)
class ByItem:
    counts: Ints  # Of each item's rows. It has at least one.

    @cached_property
    def item(self) -> Ints:
        return expand(self.counts)[0]

    @cached_property
    def first(self) -> Ints:
        """By item."""
        return offsets_of(self.counts)[:-1]

    def total(self, column: Array) -> Ints:
        """By item."""
        return np.add.reduceat(column, self.first)

    def before(self, column: Ints) -> Ints:
        """The sum over the same item's earlier rows."""
        earlier = offsets_of(column)[:-1]
        return earlier - earlier[self.first][self.item]
