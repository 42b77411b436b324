"""Whether each face and source of a site can be found by its travel."""

import math
from collections.abc import Iterator, Sequence

from pickface.runtime import limits
from pickface.runtime.errors import Problem
from pickface.schema.items import Item
from pickface.schema.travel import IN_DEGREES, IN_METRES, Located, Travel

SWAPPED = "This lies far from the faces, unless its latitude and longitude are swapped"


def travel_problems(travel: Travel, items: Sequence[Item]) -> Iterator[Problem]:
    if len(items) > limits.ROUTED_ITEMS:
        yield Problem("items", f"With travel, a warehouse may have at most {limits.ROUTED_ITEMS:,} items")
        return
    if travel.locations:
        yield from _not_in_the_table(set(travel.locations), items)
    elif travel.minutes:
        yield from _wrong_size(len(travel.minutes), items)
    yield from _not_on_the_map(travel, items)
    start, face = travel.origin, items[0].whereabouts(items[0].places[0])
    if (
        start.latitude is not None
        and start.coordinates
        and face.coordinates
        and looks_swapped(start.coordinates, face.coordinates)
    ):
        yield Problem("travel.start", SWAPPED)


def looks_swapped(start: tuple[float, float], face: tuple[float, float]) -> bool:
    """Whether a start in degrees lies far from a face, and would be near it with its two numbers swapped."""
    return math.dist(start[::-1], face) < 1 < math.dist(start, face) / 2


def _face_path(index: int, item: Item, place: int) -> str:
    return f"items[{index}]" + f".faces[{place}]" * bool(item.faces)


def _not_in_the_table(known: set[str], items: Sequence[Item]) -> Iterator[Problem]:
    for index, item in enumerate(items):
        named = [(_face_path(index, item, at), face.location or item.sku) for at, face in enumerate(item.places)]
        named += [
            (f"items[{index}].sources[{at}]", each.location)
            for at, each in enumerate(item.sources or ())
            if each.location
        ]
        for path, name in named:
            if name not in known:
                yield Problem(f"{path}.location", f"travel.locations lacks {name!r}", item.sku)


def _wrong_size(rows: int, items: Sequence[Item]) -> Iterator[Problem]:
    faces, sources = sum(len(item.places) for item in items), sum(len(item.sources or ()) for item in items)
    if rows not in (1 + faces, 1 + faces + sources):
        more = f", or {1 + faces + sources:,} with the sources" * bool(sources)
        message = f"The table has {rows:,} rows, and the start and the faces need {1 + faces:,}{more}"
        yield Problem("travel.minutes", f"{message}. Or name its rows in locations")


def _not_on_the_map(travel: Travel, items: Sequence[Item]) -> Iterator[Problem]:
    """With a table, coordinates serve only to draw the routes, so they may be missing."""
    expected = travel.origin.located_by
    for index, item in enumerate(items):
        faces = ((_face_path(index, item, at), item.whereabouts(face)) for at, face in enumerate(item.places))
        sources = ((f"items[{index}].sources[{at}]", each) for at, each in enumerate(item.sources or ()))
        located: list[tuple[str, Located]] = [*faces, *(pair for pair in sources if pair[1].located_by)]
        for path, place in located:
            if (given := place.located_by) and given != (expected := expected or given):
                if given == IN_DEGREES and isinstance(travel.start, list) and path == _face_path(0, item, 0):
                    advice = "Give it as an object with latitude and longitude, as the faces have"
                    yield Problem("travel.start", f"A pair of numbers is in metres. {advice}")
                    return
                yield Problem(path, f"This has {given}, and other places have {expected}. Use one kind", item.sku)
            elif not (given or travel.minutes):
                field = IN_METRES if expected == IN_METRES else "latitude"
                yield Problem(f"{path}.{field}", f"With travel, each face needs its {expected}", item.sku)
