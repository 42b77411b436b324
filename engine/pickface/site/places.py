"""Each single face of the items, and how an item's faces act as one.

Pickers use whichever face has stock, so only the sum of their stock bears on the picks. Where it lies is known in the
first period alone. After that, all faces but one are taken to hold whole packs.
"""

from dataclasses import dataclass, replace

import numpy as np

from pickface.runtime.arrays import Flags, Ints
from pickface.runtime.caching import cached_property
from pickface.site import rules
from pickface.site.by_item import ByItem


@dataclass(frozen=True)
class Places(ByItem):
    """A row a face, each item's together. Blocked units are left out of the stock, and taken off the room."""

    pack_size: Ints
    capacity: Ints
    fill_to: Ints
    there: Ints  # On hand or incoming.
    incoming: Ints
    blocked: Ints

    @property
    def has_many_faces(self) -> Flags:
        """By item."""
        return self.counts > 1

    def as_one(self, limit: Ints) -> Ints:
        """By item, what a limit on each face comes to: their whole packs, and the most room that one has beside."""
        packs = rules.in_whole_packs(limit, self.pack_size)
        whole, usable = self.total(packs), packs > 0
        beside = np.maximum.reduceat((limit - packs) * (usable | (whole == 0)[self.item]), self.first)
        return whole + beside

    @cached_property
    def room(self) -> Ints:
        return np.maximum(self.fill_to - self.there, 0) * (self.capacity > 0)

    @cached_property
    def fitting(self) -> Ints:
        return rules.in_whole_packs(self.room, self.pack_size)

    @cached_property
    def emptiest_first(self) -> Ints:
        """Item by item, the faces in order of the share of them that is stocked, and then of their units."""
        if not self.has_many_faces.any():
            return self.item
        return np.lexsort((self.there, self.there / np.maximum(self.capacity, 1), self.item))

    def after_picks(self, units: Ints) -> "Places":
        """Once so many of each item's units have gone, from its emptiest face first."""
        order, there = self.emptiest_first, self.there.copy()
        on_face = np.maximum(self.there - self.incoming, 0)[order]
        there[order] -= np.clip(units[self.item] - self.before(on_face), 0, on_face)
        return replace(self, there=there)

    def spread(self, quantity: Ints) -> Ints:
        """What each face gets of its item's restock. The emptiest takes all that fits, and then the next.

        Where the level is unsure more may be expected to fit than seems to, and the face with most room takes that too.
        """
        order = self.emptiest_first
        fitting = np.where(self.has_many_faces[self.item], self.fitting, quantity[self.item])[order]
        moved = np.empty_like(fitting)
        moved[order] = np.clip(quantity[self.item] - self.before(fitting), 0, fitting)
        if (rest := quantity - self.total(moved)).any():
            moved[np.lexsort((-self.room, self.item))[self.first]] += rest
        return moved

    def shared_out(self, amount: Ints, sizes: Ints) -> Ints:
        """Each item's amount in whole units over its faces, in proportion to their sizes."""
        whole = np.maximum(self.total(sizes), 1)[self.item]
        reached = amount[self.item] * (self.before(sizes) + sizes) // whole
        shares = reached - amount[self.item] * self.before(sizes) // whole
        shares[self.first] += amount - self.total(shares)  # All of it, where every size is 0.
        return shares
