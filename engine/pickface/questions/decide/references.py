"""Naming a face in the answer."""

from typing import Any

from pickface.schema.items import Item


def line_for(item: Item, place: int = 0, **fields: Any) -> Any:
    """A line about one of its faces. It is a dictionary, as the answer checks thousands of those quicker at once."""
    fields["sku"], fields["zone"], fields["pick_sequence"] = item.sku, item.zone, item.pick_sequence
    if not item.faces:
        fields["location"] = item.location
        return fields
    face = item.faces[place]
    walk = item.pick_sequence if face.pick_sequence is None else face.pick_sequence
    return fields | {"location": face.location, "zone": item.zone_of(face), "pick_sequence": walk}
