"""Naming a face in the answer."""

from typing import Any

from pickface.schema.items import Item


def reference(item: Item, place: int = 0) -> dict[str, Any]:
    face = item.places[place]
    walk = item.pick_sequence if face.pick_sequence is None else face.pick_sequence
    return {"sku": item.sku, "location": face.location, "zone": item.zone_of(face), "pick_sequence": walk}
