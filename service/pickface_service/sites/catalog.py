"""A number for each item and face that a site has ever had. Its stored arrays go by these, so they never change."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from pickface.runtime.arrays import Array, Flags, Floats, Ints, sum_by
from pickface.runtime.caching import cached_property
from pickface_service.documents import Document, faces_in
from pickface_service.sites.storage.packing import widened


@dataclass(frozen=True)
class Catalog:
    skus: list[str]
    locations: list[str | None]  # By face.
    since: Ints  # By item: before this day, having no pick does not mean that it sold nothing.
    measured: Flags  # Whether it has a step.
    item: Ints  # By face, like the next two.
    capacity: Floats
    blocked: Floats
    listed_items: Ints  # Those that the site has now, in its order.
    listed_faces: Ints

    @classmethod
    def empty(cls) -> Self:
        numbers, units = np.zeros(0, dtype=np.int64), np.zeros(0)
        return cls([], [], numbers, numbers > 0, numbers, units, units, numbers, numbers)

    @property
    def arrays(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)[2:]}

    @cached_property
    def number_of(self) -> dict[str, int]:
        """By sku, for the items that are listed."""
        return {self.skus[item]: item for item in self.listed_items.tolist()}

    @cached_property
    def row_of(self) -> Ints:
        """By item, its place among those listed, or -1."""
        rows = np.full(len(self.skus), -1)
        rows[self.listed_items] = np.arange(len(self.listed_items))
        return rows

    @cached_property
    def _spans(self) -> list[list[int]]:
        """By item, where its faces start among those listed, and how many they are."""
        owners = self.item[self.listed_faces]
        starts = np.zeros(len(self.skus), dtype=np.int64)
        starts[owners[::-1]] = np.arange(len(owners))[::-1]
        return [starts.tolist(), np.bincount(owners, minlength=len(self.skus)).tolist(), self.listed_faces.tolist()]

    def faces_of(self, item: int) -> list[int]:
        """Those that it has now, in its order."""
        starts, counts, faces = self._spans
        return faces[starts[item] : starts[item] + counts[item]]

    @cached_property
    def first_face(self) -> Ints:
        """By item: the first that it has now, or one that it had."""
        first = np.zeros(len(self.skus), dtype=np.int64)
        for faces in np.arange(len(self.item)), self.listed_faces[::-1]:
            first[self.item[faces]] = faces
        return first

    def face_at(self, item: int, location: str | None) -> int | None:
        """An item's only face needs no location, and if it has none, any will do."""
        faces = self.faces_of(item)
        if len(faces) == 1 and None in (location, self.locations[faces[0]]):
            return faces[0]
        return next((face for face in faces if self.locations[face] == location), None)

    def by_item(self, by_face: Floats) -> Floats:
        return sum_by(self.item, by_face, len(self.skus))

    def listing(self, items: Sequence[Document], day: int) -> "Catalog":
        """Once the site has these items, from this day on. An item's only face stays the same one if it moves."""
        number = {sku: item for item, sku in enumerate(self.skus)}
        locations, owners = list(self.locations), self.item.tolist()
        ever = defaultdict[int, list[int]](list)
        for face, owner in enumerate(owners):
            ever[owner].append(face)
        listed: list[tuple[Any, ...]] = []
        for given in items:
            item, places = number.setdefault(given["sku"], len(number)), faces_in(given)
            had = ever.get(item, [])
            only = (self.faces_of(item) or had) if had and len(places) == 1 else []
            for place in places:
                same = only if len(only) == 1 else [face for face in had if locations[face] == place.get("location")]
                if same:
                    had.remove(face := same[0])
                    locations[face] = place.get("location")
                else:
                    face = len(owners)
                    owners.append(item)
                    locations.append(place.get("location"))
                listed.append((face, place["capacity"], place.get("blocked") or 0))
        faces, capacity, blocked = np.array(listed, dtype=float).T
        numbers, by_face = np.array([number[given["sku"]] for given in items]), np.zeros((2, len(owners)))
        by_face[:, faces.astype(np.int64)] = capacity, blocked
        measured = widened(self.measured, len(number), False)
        measured[numbers] = [bool(given.get("step")) for given in items]
        since = widened(self.since, len(number), day if self.skus else 0)
        item_of, (capacity, blocked) = np.array(owners), by_face
        return Catalog(
            list(number), locations, since, measured, item_of, capacity, blocked, numbers, faces.astype(np.int64)
        )
