"""xlsx workbooks."""

import io
import re
import zipfile
import zlib

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from pickface.arrays import Array
from pickface.errors import name_some, refuse
from pickface_service.imports.limits import MOST_CELLS, UNPACKED_BYTES

CELL = re.compile(rb"""[<:]c\s[^<>]{0,200}?(?<=\s)r\s*=\s*["']([A-Za-z]+)([0-9]+)""")
ERROR_CELL = re.compile(rb"""t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>(#[A-Z/0!?]+)""")
UNREADABLE = "This is not a readable xlsx file. Save it again as xlsx or CSV, without a password"


def _check_size(name: str, data: bytes) -> None:
    """The reader lays a sheet out as a full rectangle, so one far-off cell could take all memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > UNPACKED_BYTES:
            raise refuse(name, f"Unpacked, a workbook may be at most {UNPACKED_BYTES // 2**20} MiB. Save it as CSV")
        if not any(member.endswith("workbook.xml") for member in archive.namelist()):
            raise refuse(name, UNREADABLE)
        cells = 0
        for member in archive.infolist():
            content, letters, rows = archive.read(member), set(), 0
            for start in range(0, len(content), 2**22):
                if found := CELL.findall(content, start, start + 2**22 + 300):
                    letters |= {column.upper()[:5] for column, _ in found}
                    rows = max(rows, *(int(row[:12]) for _, row in found))
            columns = max((sum((c - 64) * 26**i for i, c in enumerate(each[::-1])) for each in letters), default=0)
            if (cells := cells + rows * columns) > MOST_CELLS:
                raise refuse(name, f"The sheets span more than {MOST_CELLS:,} cells. Delete stray rows and columns")


def read_workbook(name: str, data: bytes, wanted: str | None, warnings: list[str]) -> dict[str, Array]:
    """The cells of the wanted sheet, or of all visible ones."""
    try:
        _check_size(name, data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in workbook.sheet_names:
            raise refuse(f"{name}_sheet", f"The workbook's sheets are {name_some(workbook.sheet_names, 20)}")
        visible = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        sheets = {
            each: workbook.get_sheet_by_name(each).to_python(skip_empty_area=False)
            for each in ([wanted] if wanted else visible)
        }
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            errors = [
                each.decode() for member in archive.namelist() for each in ERROR_CELL.findall(archive.read(member))
            ]
    except (zipfile.BadZipFile, zlib.error, CalamineError, NotImplementedError, RuntimeError, EOFError, OSError):
        raise refuse(name, UNREADABLE) from None
    if errors:
        warnings.append(f"{name}: {len(errors):,} cells hold an error such as {errors[0]}, and count as empty.")
    return {title: np.array(rows, dtype=object) for title, rows in sheets.items() if rows and rows[0]}
