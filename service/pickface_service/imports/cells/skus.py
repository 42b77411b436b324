"""Skus as they are written, and finding those of one file in another."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from pickface_service.imports.columns import text_of
from pickface_service.imports.findings import EMPTY, NEVER, UNSETTLED, CellError, Findings
from pickface_service.imports.notes import Note
from pickface_service.sheets import UNSEEN

LONGEST = 200
# The two ways in which a sheet keeps a code from being taken for a number or a formula.
KEPT_AS_TEXT = re.compile(rf"""="(.*)"|'({UNSEEN}*['=+\-@0-9].*)""")
ORDINARY = re.compile(rf"[\w./-]{{1,{LONGEST}}}")
ROUNDED_CODE = re.compile(r"[0-9][.,][0-9]+[eE]\+[0-9]{2}")
# Odoo writes a product as [code] name, and a program that took codes for numbers writes 123.0.
DRESSED = re.compile(r"\[([^\]]+)\] .*|([0-9]+)\.0")
IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([., ])[0-9]{3}(?:\1[0-9]{3})*")
AS_TEXT = "Export it again with the column as text"


def name_of(cell: Any) -> str:
    text = text_of(cell).strip("\u200b\ufeff")
    return (kept[1] or kept[2] or "").strip() if text[:1] in "='" and (kept := KEPT_AS_TEXT.fullmatch(text)) else text


def label_of(cell: Any) -> str | None:
    if "\n" in (text := name_of(cell)) or "\r" in text:
        tolerance = NEVER if "," in text or ";" in text else UNSETTLED
        raise CellError("The cell runs over several lines; look for a stray quotation mark", tolerance)
    if len(text) > LONGEST:
        raise CellError(f"This may have at most {LONGEST} characters")
    return text or None


def sku_of(cell: Any) -> str:
    if type(cell) is str and ORDINARY.fullmatch(cell):
        return cell
    if not (sku := label_of(cell)):
        raise CellError(EMPTY.format("sku"))
    if ("+" in sku and ROUNDED_CODE.fullmatch(sku)) or (isinstance(cell, float) and abs(cell) >= 1e15):
        raise CellError(f"A spreadsheet has rounded this code. {AS_TEXT}", UNSETTLED)
    if not isinstance(cell, str | int | float):
        raise CellError(f"A spreadsheet has made a date of this code. {AS_TEXT}", UNSETTLED)
    return sku


def listed_skus(cell: str) -> list[str]:
    return [each.strip() for each in re.split("[,;|]", cell) if each.strip()] or [cell]


def loosely(sku: str) -> str:
    """What is left of a sku whatever a spreadsheet or another report does to it."""
    bare = (dressed[1] or dressed[2]) if (dressed := DRESSED.fullmatch(sku)) else sku
    bare = " ".join(unicodedata.normalize("NFKC", bare).split()).casefold()
    return (bare.replace(grouped[1], "") if (grouped := IN_THOUSANDS.fullmatch(bare)) else bare).lstrip("0")


def _as_it_looks(sku: str) -> str:
    """An accent may be one character or two, and a blank may be one that does not break."""
    return unicodedata.normalize("NFC", sku).replace("\N{NO-BREAK SPACE}", " ")


def respell(file: str, written: Sequence[str], known: Sequence[str], findings: Findings) -> dict[str, str]:
    """For a sku that is not known: the known one that is meant, if only one can be and this file lacks it."""
    have, own = set(known), set(written)
    if not (strangers := [sku for sku in dict.fromkeys(written) if sku not in have]):
        return {}
    composed = {_as_it_looks(sku): sku for sku in known}
    same = {sku: composed[form] for sku in strangers if (form := _as_it_looks(sku)) in composed}
    alike: dict[str, list[str]] = {}
    for sku in have - own - set(same.values()):
        alike.setdefault(loosely(sku), []).append(sku)
    near = {sku: found[0] for sku in strangers if sku not in same and len(found := alike.get(loosely(sku), [])) == 1}
    if near:
        pairs = [f"{sku!r} as {meant!r}" for sku, meant in near.items()]
        findings.warn(file, Note.SKUS_RESPELT, list(near.values()), pairs)
    return same | near
