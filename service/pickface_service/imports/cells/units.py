"""Units of measure."""

import functools
import math
import re
from collections.abc import Iterable

from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface_service.imports.columns import text_of
from pickface_service.imports.vocabulary import LENGTHS, PACKAGING, PIECES, VOLUMES, WEIGHTS, plain
from pickface_service.site_options import pairs_in

PACK = -1.0  # In place of a size: that of the face's pack.
MEASURES = (WEIGHTS, LENGTHS, {name: side**3 for name, side in VOLUMES.items()})
NO_PACK_SIZE = "This unit is a pack, and the face has no pack_size. Add it, or set units with a number"


def sizes_in(units: str | None) -> dict[str, float]:
    sizes = {}
    for unit, sign, size in pairs_in(units):
        number = float(size) if re.fullmatch(r"[0-9]{1,10}(\.[0-9]{1,9})?", size) else 0
        if sign != "=" or not plain(unit) or not (size.lower() == "pack" or 0 < number <= limits.UNITS):
            raise refuse("units", "Give pairs such as CASE=pack,EA=1,PAL=480. A size is a number above 0, or pack")
        sizes[plain(unit)] = number or PACK
    return sizes


@functools.lru_cache(maxsize=1_024)
def same_unit(cell: object) -> str:
    """All words for a piece are the empty one, and all for one measure its first."""
    if (unit := plain(text_of(cell))) in PIECES:
        return ""
    singular = unit.removesuffix("s") if len(unit) > 3 and unit not in PACKAGING else unit
    return next((name for sizes in MEASURES if unit in sizes for name in sizes if sizes[name] == sizes[unit]), singular)


def ratio_of(unit: str, other: str) -> float:
    """So many of the other are one of this unit, as with grams and kilograms. NaN if they measure different things."""
    common = (sizes[unit] / sizes[other] for sizes in MEASURES if unit in sizes and other in sizes)
    return 1 if unit == other else next(common, math.nan)


def measure_in_header(title: str) -> str:
    """Such as the kg of Stock (kg), or else nothing."""
    *others, last = map(plain, re.findall(r"[^\W_]+", title) or [""])
    return last if others and last != "in" and any(last in sizes for sizes in MEASURES) else ""


def unsettled(names: Iterable[str]) -> str:
    sizes = {name: re.findall("[1-9][0-9]*", name) or ["pack" if plain(name) in PACKAGING else 1] for name in names}
    example = ",".join(f"{name[:20]}={size[-1]}" for name, size in list(sizes.items())[:8])
    return f"It is not known how many units this holds. Set units, as in {example!r}"
