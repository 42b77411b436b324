"""What some systems save as .xls: a web page with a table, or Excel 2003's XML."""

import html
import re
from typing import Any

from pickface.runtime.errors import refuse
from pickface_service.imports.limits import MARKUP_CELLS, MOST_COLUMNS

START = re.compile(rb"\s*<(\?xml|!doctype|!--|html|table|head|meta|style|body|div|workbook)", re.IGNORECASE)
TAG = re.compile(r"<(/?)(?:\w{1,20}:)?(\w{1,20})(?!\w)([^<>]*)>")
ATTRIBUTE = re.compile(
    r"""\b(name|index|colspan|mergeacross|type)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\w+))""", re.IGNORECASE
)


def is_markup(text: bytes) -> bool:
    return bool(START.match(text[:1_000]))


def _count(attributes: dict[str, str], name: str) -> int:
    return int(given) if re.fullmatch("[0-9]{1,7}", given := attributes.get(name, "")) else 0


def _value(parts: list[str], is_number: bool) -> Any:
    text = html.unescape("".join(parts)).strip()
    return float(text) if is_number and re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?", text) else text


class _Grid:
    """A web page's tables make one sheet, since a report's headers and rows are often in separate ones."""

    def __init__(self) -> None:
        self.sheets: dict[str, list[list[Any]]] = {"": []}
        self.rows, self.size = self.sheets[""], 0
        self.parts: list[str] | None = None  # Of the cell that is open.
        self.is_number, self.merged, self.in_comment = False, 0, False

    def close_cell(self) -> None:
        if self.parts is not None:
            self.rows[-1] += [_value(self.parts, self.is_number)] + [""] * self.merged
        self.parts, self.is_number = None, False

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "worksheet":
            self.rows = self.sheets.setdefault(html.unescape(attributes.get("name", "")), [])
        elif tag in ("tr", "row"):
            added = max(_count(attributes, "index") - len(self.rows), 1)
            self.rows.extend([] for _ in range(added))
            self.size += added
        elif tag in ("td", "th", "cell") and self.rows:
            skipped = min(max(_count(attributes, "index") - 1 - len(self.rows[-1]), 0), MOST_COLUMNS)
            self.rows[-1] += [""] * skipped
            self.merged = min(max(_count(attributes, "colspan") - 1, _count(attributes, "mergeacross")), MOST_COLUMNS)
            self.parts, self.size = [], self.size + skipped + self.merged + 1
        elif tag == "data" and not self.in_comment:
            self.is_number = attributes.get("type") == "Number"
        elif tag == "br" and self.parts:
            self.parts.append(" ")


def read_markup(name: str, data: bytes) -> dict[str, list[list[Any]]]:
    """Such pages are seldom well formed, so only their tags are followed. No entity or link is ever resolved."""
    grid, text, after = _Grid(), data.decode(), 0
    for found in TAG.finditer(text):
        if grid.parts is not None and not grid.in_comment:
            grid.parts.append(text[after : found.start()])
        after, tag = found.end(), found[2].lower()
        if tag in ("td", "th", "cell", "tr", "row", "table", "worksheet"):
            grid.close_cell()
        if tag == "comment":
            grid.in_comment = not found[1]
        elif not found[1]:
            grid.open(tag, {key.lower(): "".join(value) for key, *value in ATTRIBUTE.findall(found[3][:1_000])})
        if grid.size > MARKUP_CELLS:
            raise refuse(name, f"As XML or a web page, a file may have {MARKUP_CELLS:,} cells. Save it as CSV")
    if grid.parts is not None or not (sheets := {title: rows for title, rows in grid.sheets.items() if rows}):
        raise refuse(name, "This is XML or a web page, and holds no whole table. Save it as xlsx or CSV")
    return sheets
