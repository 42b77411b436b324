"""Sheets that are XML or HTML: ods, and the web page or Excel 2003 XML that some systems save as .xls."""

import datetime
import re
from collections.abc import Callable, Iterable
from typing import Any

from lxml import etree

from pickface_service.imports.limits import MARKUP_CELLS, MOST_COLUMNS

START = re.compile(rb"\s*<(\?xml|!doctype|!--|html|table|head|meta|style|body|div|workbook)", re.IGNORECASE)
Rows = list[list[Any]]


class UnreadableError(Exception):
    """Its message is the cause, for the user."""


def _attributes(element: Any) -> dict[str, str]:
    return {re.split("[}:]", name)[-1].lower(): value for name, value in element.items()}


def _count(attributes: dict[str, str], *names: str) -> int:
    return next((int(attributes[name]) for name in names if attributes.get(name, "").isdecimal()), 0)


def _rows(lines: Iterable[Any], tags: tuple[str, ...], value_of: Callable[[Any], Any]) -> Rows:
    """Each format has its own attributes for cells that are skipped, merged or repeated."""
    rows, size = Rows(), 0
    for line in lines:
        row, own = list[Any](), _attributes(line)
        for cell in line.iterchildren(*tags):
            given, value = _attributes(cell), value_of(cell)
            row += [""] * min(_count(given, "index") - 1 - len(row), MOST_COLUMNS)
            row += [value] * min(_count(given, "number-columns-repeated") or 1, MOST_COLUMNS)
            row += [""] * min(max(_count(given, "colspan") - 1, _count(given, "mergeacross")), MOST_COLUMNS)
            del row[MOST_COLUMNS + 1 :]
        while row and row[-1] == "":
            row.pop()
        skipped, times = max(_count(own, "index") - 1 - len(rows), 0), _count(own, "number-rows-repeated") or 1
        if (size := size + skipped + times * (len(row) or 1)) > MARKUP_CELLS:
            raise UnreadableError(f"A workbook in this format may have {MARKUP_CELLS:,} cells. Save it as CSV")
        rows += [[]] * skipped + [row] * times
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _ods_value(cell: Any) -> Any:
    given, shown = _attributes(cell), "\n".join("".join(each.itertext()) for each in cell.iterchildren("{*}p"))
    if "date-value" in given:
        return datetime.datetime.fromisoformat(given["date-value"])
    is_code = re.fullmatch("0[0-9]+(-[0-9]+)*|.*%", shown)
    return float(given["value"]) if "value" in given and not is_code else shown


def _excel_value(cell: Any) -> Any:
    if (data := cell.find("{*}Data")) is None:
        return ""
    return float(data.text) if _attributes(data).get("type") == "Number" else "".join(data.itertext())


def read_ods(content: bytes) -> dict[str, Rows]:
    tables = enumerate(etree.fromstring(content).iter("{*}table"), start=1)
    tags = "{*}table-cell", "{*}covered-table-cell"
    titled = {_attributes(table).get("name", str(number)): table for number, table in tables}
    return {title: _rows(table.iter("{*}table-row"), tags, _ods_value) for title, table in titled.items()}


def read_markup(text: bytes) -> dict[str, Rows]:
    """A web page's tables make one sheet, since a report's headers and rows are often in separate ones."""
    if re.search(rb"<(\w+:)?Workbook\b", text[:2_000]):
        book = etree.fromstring(text.lstrip(), parser := etree.XMLParser(recover=True, encoding="utf-8"))
        for error in (each for each in parser.error_log if each.domain_name != "NAMESPACE"):
            raise UnreadableError(f"This XML is damaged in its line {error.line}. Save it as xlsx or CSV")
        titled = {_attributes(sheet).get("name", ""): sheet for sheet in book.iter("{*}Worksheet")}
        return {title: _rows(sheet.iter("{*}Row"), ("{*}Cell",), _excel_value) for title, sheet in titled.items()}
    page = etree.fromstring(text.replace(b"<br", b" <br"), etree.HTMLParser(encoding="utf-8"))
    rows = _rows(page.iter("tr"), ("td", "th"), etree.XPath("string()", smart_strings=False))
    if not rows or b"</table" not in text.lower():
        raise UnreadableError("This is XML or a web page, and holds no whole table. Save it as xlsx or CSV")
    return {"": rows}
