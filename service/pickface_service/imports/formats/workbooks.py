"""The program that reads a workbook, from standard input to its pickled cells on standard output.

It is a process of its own, because a damaged file can make a reader loop, or take all memory and abort. It imports
little, so that it starts quickly. calamine tells nothing of formats and formulas, so an xlsx that has codes,
percentages, errors or formulas without results is also walked with lxml.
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
    hidden: list[str]  # Titles of sheets.
    errors: list[str]  # What cells such as #N/A hold.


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
    numbered = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    patterns = {str(style): _pattern(formats.get(each.get("numFmtId"), "")) for style, each in numbered}
    paths = {each.get("Id"): each.get("Target") for each in part("xl/_rels/workbook.xml.rels")}
    # A program that writes formulas without their results leaves them empty, or writes 0 and asks for a calculation.
    zeros = any(each.get("fullCalcOnLoad") in ("1", "true") for each in index.iter("{*}calcPr"))
    telling = [f's="{style}"' for style, pattern in patterns.items() if pattern] + ['t="e"']
    lacking = [*(b"f>" + end for end in (b"<v/", b"<v /", b"<v></", b"</c")), *[b"f><v>0<"] * zeros]
    for sheet in (each for each in index.iter("{*}sheet") if each.get("name") in book.sheets):
        path = next(paths[value] for name, value in sheet.items() if name.endswith("}id"))
        content = archive.read(path[1:] if path.startswith("/") else f"xl/{path}")
        tests = [f"@{each}" for each in telling if each.encode() in content]  # Most sheets need no closer look.
        tests += ["*[local-name()='f']"] * any(each in content for each in lacking)
        rows, formulas, calculated = book.sheets[sheet.get("name")], [], False
        telling_cells = etree.XPath(f"*[@r][{' or '.join(tests) or 0}]")
        for _, line in etree.iterparse(io.BytesIO(content), tag="{*}row") if tests else ():
            for cell in telling_cells(line):
                letters, kind = cell.get("r").rstrip("0123456789"), cell.get("t", "n")
                down = int(cell.get("r")[len(letters) :]) - 1
                across = sum((ord(c) - 64) * 26**i for i, c in enumerate(letters[::-1])) - 1
                if kind == "e":
                    book.errors.append(cell.findtext("{*}v", "#N/A"))
                elif len(cell) and cell[0].tag.endswith("}f"):
                    is_empty = kind == "n" and cell.findtext("{*}v", "") in ("", "0" * zeros)
                    formulas += [(down, across)] * is_empty
                    calculated |= not is_empty
                if down < len(rows) and across < len(rows[down]):
                    rows[down][across] = _shown(rows[down][across], patterns.get(cell.get("s", "0")))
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
        return Workbook(read_ods(archive.read("content.xml")), [], [])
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
    try:
        reader = {ZIPPED: _read_zipped, OLD_EXCEL: _read_old_excel}.get(data[:4])
        pickle.dump(reader(data) if reader else Workbook(read_markup(data), [], []), answer)
    except UnreadableError as error:
        pickle.dump(str(error), answer)
    answer.flush()
