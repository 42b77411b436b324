"""The items' stock in bulk, by place and lot."""

from dataclasses import dataclass

import numpy as np

from pickface.runtime.arrays import Ints, expand, offsets_of
from pickface.runtime.caching import cached_property

UNLISTED = -1


@dataclass(frozen=True)
class Sources:
    """A row a source, each item's together and in the order in which they are used.

    An item that lists none has one row all the same, which holds nothing and is `UNLISTED`.
    """

    counts: Ints  # By item.
    listed: Ints  # Its place among its item's sources in the request.
    quantity: Ints  # 0 if it has expired.

    @cached_property
    def item(self) -> Ints:
        return expand(self.counts)[0]

    @cached_property
    def first(self) -> Ints:
        """By item."""
        return offsets_of(self.counts)[:-1]

    @property
    def in_stock(self) -> Ints:
        """By item."""
        return np.add.reduceat(self.quantity, self.first)

    def drawn(self, quantity: Ints) -> Ints:
        """What each gives to its item's restock."""
        earlier = offsets_of(self.quantity)[:-1]
        return np.clip(quantity[self.item] - (earlier - earlier[self.first][self.item]), 0, self.quantity)
