"""Units of measure."""

import re
from collections.abc import Sequence

import numpy as np

from pickface.runtime import limits
from pickface.runtime.arrays import Array, Floats
from pickface.runtime.errors import refuse
from pickface_service.imports.cells.columns import Column, is_blank, text_of
from pickface_service.imports.findings import UNSETTLED, Findings, Locate
from pickface_service.imports.notes import Note
from pickface_service.imports.options import pairs_in
from pickface_service.imports.vocabulary import PACKAGING, PIECES, plain

PACK = -1.0  # In place of a size: that of the face's pack.
NO_PACK_SIZE = "This unit is a pack, and the face has no pack_size. Add it, or set units with a number"


def sizes_in(units: str | None) -> dict[str, float]:
    sizes = {}
    for unit, sign, size in pairs_in(units):
        number = float(size) if re.fullmatch(r"[0-9]{1,10}(\.[0-9]{1,9})?", size) else 0
        if sign != "=" or not plain(unit) or not (size.lower() == "pack" or 0 < number <= limits.UNITS):
            raise refuse("units", "Give pairs such as CASE=pack,EA=1,PAL=480. A size is a number above 0, or pack")
        sizes[plain(unit)] = number or PACK
    return sizes


def same_unit(cell: object) -> str:
    """All words for a piece are the empty one."""
    return "" if (unit := plain(text_of(cell))) in PIECES else unit


def _unsettled(units: Column, codes: Array) -> str:
    names = list(dict.fromkeys(text_of(units.distinct[code])[:20] for code in np.unique(codes)))[:8]
    example = ",".join(f"{name}={'pack' if plain(name) in PACKAGING else 1}" for name in names)
    return f"It is not known how many units this holds. Set units, as in {example!r}"


def demand_factors(
    units: Column,
    face: Array,
    packs: Floats,
    face_units: Sequence[str],
    sizes: dict[str, float],
    locate: Locate,
    outcome: str,
    findings: Findings,
) -> Floats | None:
    """By row, what its quantity is multiplied by, and NaN where that is not known. None if it is 1 in all.

    A unit needs no size if the face is counted in it. Nor does a measure such as kg that is its sku's only one.
    """
    names, stated = list(map(same_unit, units.distinct)), [sizes.get(plain(text_of(each))) for each in units.distinct]
    if not any(names) and not any(stated) and not any(face_units):
        return None
    number_of = {name: number for number, name in enumerate(dict.fromkeys(["", *names, *face_units]))}
    unit, faced = units.spread([number_of[name] for name in names]), face >= 0
    own = np.array([number_of[name] for name in face_units])[face]
    factors = units.spread([size or np.nan for size in stated])
    by_pack = factors == PACK
    factors[by_pack] = packs[face[by_pack]]
    findings.odd(
        np.flatnonzero(by_pack & faced & np.isnan(factors)), locate, NO_PACK_SIZE, outcome, UNSETTLED, len(face)
    )
    factors[np.isnan(factors) & ~by_pack & ((unit == own) | units.where(is_blank))] = 1
    low, high = np.full(len(packs) + 1, len(number_of)), np.full(len(packs) + 1, -1)
    np.minimum.at(low, face, unit)
    np.maximum.at(high, face, unit)
    is_open = np.isnan(factors) & ~by_pack & faced
    alone = is_open & (own == 0) & (low == high)[face] & ~units.spread([name in PACKAGING for name in names])
    if alone.any():
        listed = sorted({text_of(units.distinct[code])[:20] for code in np.unique(units.codes[alone])})
        findings.warn(locate(0).file, Note.ASSUMED_UNITS, names=listed)
    factors[alone] = 1
    unknown = np.flatnonzero(is_open & ~alone)
    wrong = np.where(unit[unknown] == 0, own[unknown], unit[unknown])  # A piece is unsettled by its face's unit.
    written = {number_of[name]: text_of(cell) for name, cell in zip(names, units.distinct, strict=True)}
    labels = Column([written.get(number, name.upper()) for name, number in number_of.items()], wrong)
    findings.odd(unknown, locate, _unsettled(labels, wrong), outcome, UNSETTLED, int(faced.sum()))
    return factors
