"""The process that reads a workbook. It imports little, so that it starts quickly.

A number whose format pads it with zeros is a code, and is handed on as the text that the sheet shows.
"""

import contextlib
import io
import itertools
import pickle
import re
import resource
import sys
import zipfile
from typing import Any
from xml.etree import ElementTree

from pickface_service.imports.limits import MOST_CELLS, UNPACKED_BYTES, WORKBOOK_MEMORY

ZIPPED, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
CELL = re.compile(rb"""[<:]c\s[^<>]{0,200}?(?<=\s)r\s*=\s*["']([A-Za-z]+)([0-9]+)""")
ERROR_CELL = re.compile(rb"""t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>(#[A-Z/0!?]+)""")
NUMBER_CELL = re.compile(rb"(<(?:\w+:)?c\s[^<>]{0,200})>((?:<f[^<]*(?:</f>)?)?<(?:\w+:)?v>)([0-9]{1,15})(?:\.0)?(?=<)")
PADDED_ODS_CELL = re.compile(
    rb'office:value-type="float" office:value="[0-9]+"(?=[^<>]*>\s*<text:p>0[0-9]+(?:-[0-9]+)*</text:p>)'
)
UNTITLED_ODS_SHEET = re.compile(rb"<table:table(?=[\s>])(?![^<>]*table:name=)")

# The sheets' rows, the titles of the hidden ones, and the errors that cells hold.
Workbook = tuple[dict[str, list[list[Any]]], list[str], list[str]]


class TooLargeError(Exception):
    pass


def _padding(number_format: str) -> str | None:
    """A format such as 00000 or 000-000, without its escapes."""
    pattern = re.sub(r'[\\"]', "", number_format.partition(";")[0])
    return pattern if re.fullmatch("0+(-0+)*", pattern) and len(pattern) > 1 else None


def _padded(number: int, pattern: str) -> str:
    digits = list(str(number).zfill(pattern.count("0")))
    shown = "".join(digits.pop() if each == "0" else each for each in reversed(pattern))
    return "".join(digits) + shown[::-1]


def _check_size(members: dict[str, bytes]) -> None:
    """The reader lays a sheet out as a full rectangle, so one far-off cell could take all memory."""
    cells = 0
    for content in members.values():
        letters, rows = set(), 0
        for start in range(0, len(content), 2**22):
            if found := CELL.findall(content, start, start + 2**22 + 300):
                letters |= {column.upper()[:5] for column, _ in found}
                rows = max(rows, *(int(row[:12]) for _, row in found))
        columns = max((sum((c - 64) * 26**i for i, c in enumerate(each[::-1])) for each in letters), default=0)
        if (cells := cells + rows * columns) > MOST_CELLS:
            raise TooLargeError(f"The sheets span more than {MOST_CELLS:,} cells. Delete stray rows and columns")


def _with_codes_as_text(members: dict[str, bytes]) -> dict[str, bytes]:
    """calamine tells nothing of formats, so such cells are made text before it sees them."""
    if "content.xml" in members:
        numbers = itertools.count(1)  # It also passes over a sheet without a title.
        content = UNTITLED_ODS_SHEET.sub(
            lambda tag: tag[0] + b' table:name="%d"' % next(numbers), members["content.xml"]
        )
        return members | {"content.xml": PADDED_ODS_CELL.sub(b'office:value-type="string"', content)}
    styles = ElementTree.fromstring(members.get("xl/styles.xml", b"<none/>"))
    formats = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    patterns = [_padding(formats.get(each.get("numFmtId"), "")) for each in styles.iterfind("{*}cellXfs/{*}xf")]
    if not (padding := {b"%d" % style: pattern for style, pattern in enumerate(patterns) if pattern}):
        return members

    def as_text(cell: re.Match[bytes]) -> bytes:
        tag, style = cell[1].replace(b' t="n"', b""), re.search(rb'\ss="([0-9]+)"', cell[1])
        if not style or style[1] not in padding or b' t="' in tag:
            return cell[0]
        return tag + b' t="str">' + cell[2] + _padded(int(cell[3]), padding[style[1]]).encode()

    return members | {name: NUMBER_CELL.sub(as_text, members[name]) for name in members if "worksheets/" in name}


def _read_zipped(data: bytes) -> Workbook:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > UNPACKED_BYTES:
            raise TooLargeError(f"Unpacked, a workbook may be at most {UNPACKED_BYTES // 2**20} MiB. Save it as CSV")
        members = {name: archive.read(name) for name in archive.namelist()}
    _check_size(members)
    if (changed := _with_codes_as_text(members)) != members:
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            for name, content in changed.items():
                archive.writestr(name, content)
        data = file.getvalue()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return (
        {sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False) for sheet in listed},
        [sheet.name for sheet in listed if sheet.visible != SheetVisibleEnum.Visible],
        [error.decode() for content in members.values() for error in ERROR_CELL.findall(content)],
    )


def _read_old_excel(data: bytes) -> Workbook:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=sys.stderr)
    errors = []
    formats = {key: _padding(each.format_str or "") for key, each in book.format_map.items()}

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            errors.append(xlrd.error_text_from_code.get(cell.value, "#N/A"))
            return ""
        if cell.ctype == xlrd.XL_CELL_NUMBER and 0 <= cell.value < 1e15 and cell.value % 1 == 0:
            pattern = formats.get(book.xf_list[cell.xf_index].format_key)
            return _padded(int(cell.value), pattern) if pattern else cell.value
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    sheets = {sheet.name: [list(map(value, row)) for row in sheet.get_rows()] for sheet in book.sheets()}
    return sheets, [sheet.name for sheet in book.sheets() if sheet.visibility], errors


def main() -> None:
    """From the file on standard input to its cells, or the reason for a refusal, on standard output."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError, OSError):  # macOS has no such limit.
        resource.setrlimit(resource.RLIMIT_AS, (WORKBOOK_MEMORY, WORKBOOK_MEMORY))
    data, answer = sys.stdin.buffer.read(), sys.stdout.buffer
    sys.stdout = sys.stderr  # xlrd prints some of its complaints.
    try:
        pickle.dump(_read_zipped(data) if data.startswith(ZIPPED) else _read_old_excel(data), answer)
    except TooLargeError as error:
        pickle.dump(str(error), answer)
    answer.flush()
