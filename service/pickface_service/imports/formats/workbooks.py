"""The program that reads a workbook, from standard input to its pickled cells on standard output.

It is a process of its own, because a damaged file can make a reader loop, or take all memory and abort. It imports
little, so that it starts quickly.
"""

import contextlib
import io
import pickle
import re
import resource
import sys
import zipfile
from typing import Any, NamedTuple

from lxml import etree

from pickface_service.imports.formats.markup import Rows, UnreadableError, read_markup, read_ods
from pickface_service.imports.limits import MOST_CELLS, UNPACKED_BYTES, WORKBOOK_MEMORY

ZIPPED, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
NEVER_CALCULATED = "=?"  # In place of such a formula's value.
# The number formats that change what a cell means: that of a code, such as 00000 or 000-000, and a percentage.
TELLING = re.compile(r"00+(-0+)*|0(-0+)+|[0#.]+ ?%")
BUILT_IN = {"9": "0%", "10": "0.00%"}


class Workbook(NamedTuple):
    sheets: dict[str, Rows]
    hidden: list[str] = []  # noqa: RUF012
    errors: list[str] = []  # noqa: RUF012


def _pattern(number_format: str) -> str | None:
    return found[0] if (found := TELLING.fullmatch(re.sub(r'[\\"]', "", number_format.partition(";")[0]))) else None


def _shown(value: Any, pattern: str | None) -> Any:
    if not pattern or type(value) not in (int, float):
        return value
    if pattern.endswith("%"):
        return f"{100 * value:.10g}%"
    if not 0 <= value < 1e15 or value % 1:
        return value
    digits = list(str(int(value)).zfill(pattern.count("0")))
    shown = "".join(digits.pop() if each == "0" else each for each in reversed(pattern))
    return "".join(digits) + shown[::-1]


def _look_behind_values(archive: zipfile.ZipFile, book: Workbook) -> None:
    """calamine gives values alone. The xlsx itself says which are codes, errors, or formulas never calculated."""

    def part(name: str) -> Any:
        return etree.fromstring(archive.read(name) if name in archive.namelist() else b"<none/>")

    styles, index = part("xl/styles.xml"), part("xl/workbook.xml")
    formats = BUILT_IN | {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iter("{*}numFmt")}
    patterns = [_pattern(formats.get(each.get("numFmtId"), "")) for each in styles.iterfind("{*}cellXfs/{*}xf")]
    paths = {each.get("Id"): each.get("Target") for each in part("xl/_rels/workbook.xml.rels")}
    # A program that writes formulas without their results leaves them empty, or writes 0 and asks for a calculation.
    stand_ins = {"", *["0"] * any(each.get("fullCalcOnLoad") in ("1", "true") for each in index.iter("{*}calcPr"))}
    for sheet in (each for each in index.iter("{*}sheet") if each.get("name") in book.sheets):
        path = next(paths[value] for name, value in sheet.items() if name.endswith("}id"))
        content = archive.read(path[1:] if path.startswith("/") else f"xl/{path}")
        if not (any(patterns) or any(sign in content for sign in (b"</f>", b":f>", b't="e"'))):
            continue
        rows, formulas, calculated = book.sheets[sheet.get("name")], [], False
        for _, line in etree.iterparse(io.BytesIO(content), tag="{*}row"):
            for cell in line:
                pattern, kind = patterns[int(cell.get("s", 0))] if patterns else None, cell.get("t")
                if not (pattern or kind == "e" or (len(cell) and cell[0].tag.endswith("}f"))):
                    continue
                if not (place := re.fullmatch("([A-Z]+)([0-9]+)", cell.get("r", ""))):
                    continue
                down, across = int(place[2]) - 1, sum((ord(c) - 64) * 26**i for i, c in enumerate(place[1][::-1])) - 1
                if kind == "e":
                    book.errors.append(cell.findtext("{*}v", "#N/A"))
                elif cell.find("{*}f") is not None:
                    lacking = kind in (None, "n") and cell.findtext("{*}v", "") in stand_ins
                    formulas += [(down, across)] * lacking
                    calculated |= not lacking
                if down < len(rows) and across < len(rows[down]):
                    rows[down][across] = _shown(rows[down][across], pattern)
            line.clear()
        for down, across in formulas:
            rows += ([] for _ in range(down + 1 - len(rows)))
            rows[down] += [""] * (across + 1 - len(rows[down]))
            if rows[down][across] == "" or not calculated:
                rows[down][across] = NEVER_CALCULATED


def _read_zipped(data: bytes) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > UNPACKED_BYTES:
        raise UnreadableError(f"Unpacked, a workbook may be at most {UNPACKED_BYTES // 2**20} MiB. Save it as CSV")
    if "content.xml" in archive.namelist():
        return Workbook(read_ods(archive.read("content.xml")))
    opened = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listed = [sheet for sheet in opened.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheets = {sheet.name: opened.get_sheet_by_name(sheet.name) for sheet in listed}
    if sum((each.end[0] + 1) * (each.end[1] + 1) for each in sheets.values() if each.end) > MOST_CELLS:
        raise UnreadableError(f"The sheets span more than {MOST_CELLS:,} cells. Delete stray rows and columns")
    hidden = [sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible]
    book = Workbook({title: sheet.to_python(skip_empty_area=False) for title, sheet in sheets.items()}, hidden, [])
    _look_behind_values(archive, book)
    return book


def _read_old_excel(data: bytes) -> Workbook:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=sys.stderr)
    patterns, errors = {key: _pattern(each.format_str or "") for key, each in book.format_map.items()}, []

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError, ValueError):
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            errors.append(xlrd.error_text_from_code.get(cell.value, "#N/A"))
            return ""
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return _shown(cell.value, patterns.get(book.xf_list[cell.xf_index].format_key))

    sheets = {sheet.name: [list(map(value, row)) for row in sheet.get_rows()] for sheet in book.sheets()}
    return Workbook(sheets, [sheet.name for sheet in book.sheets() if sheet.visibility], errors)


def main() -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError, OSError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_AS, (WORKBOOK_MEMORY, WORKBOOK_MEMORY))
    data, answer = sys.stdin.buffer.read(), sys.stdout.buffer
    sys.stdout = sys.stderr  # xlrd prints some of its complaints.
    reader = {ZIPPED: _read_zipped, OLD_EXCEL: _read_old_excel}.get(data[:4], lambda text: Workbook(read_markup(text)))
    try:
        pickle.dump(reader(data), answer)
    except UnreadableError as error:
        pickle.dump(str(error), answer)
    answer.flush()
