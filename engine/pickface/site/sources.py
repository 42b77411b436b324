"""The items' stock in bulk, by place and lot."""

from dataclasses import dataclass

import numpy as np

from pickface.runtime.arrays import Ints
from pickface.site.by_item import ByItem

UNLISTED = -1


@dataclass(frozen=True)
class Sources(ByItem):
    """A row a source, each item's together and in the order in which they are used.

    An item that lists none has one row all the same, which holds nothing and is `UNLISTED`.
    """

    listed: Ints  # Its place among its item's sources in the request.
    quantity: Ints  # 0 if it has expired.

    def drawn(self, quantity: Ints) -> Ints:
        """What each gives to its item's restock."""
        return np.clip(quantity[self.item] - self.before(self.quantity), 0, self.quantity)
