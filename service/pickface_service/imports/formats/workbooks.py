"""Workbooks: xlsx, xlsb, xls and ods.

They are read in a process of their own, because a damaged one can make its reader loop, or take all memory and abort.
"""

import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from pickface.runtime.errors import refuse
from pickface_service.imports.findings import Findings
from pickface_service.imports.formats.workbook_cells import OLD_EXCEL, ZIPPED
from pickface_service.imports.limits import WORKBOOK_SECONDS
from pickface_service.imports.notes import Note

UNREADABLE = "This is not a readable workbook. Save it again as xlsx or CSV, without a password"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIPPED, OLD_EXCEL))


def read_workbook(name: str, data: bytes, findings: Findings) -> tuple[dict[str, list[list[Any]]], list[str]]:
    """The rows of each sheet, and the titles of the hidden ones."""
    start = "import sys; sys.path.insert(0, sys.argv[1]); from pickface_service.imports.formats.workbook_cells import main; main()"
    command = [sys.executable, "-P", "-c", start, str(Path(__file__).parents[3])]
    try:
        reader = subprocess.run(command, input=data, capture_output=True, timeout=WORKBOOK_SECONDS)
    except subprocess.TimeoutExpired:
        raise refuse(name, f"The workbook could not be read in {WORKBOOK_SECONDS} seconds. Save it as CSV") from None
    if reader.returncode:
        raise refuse(name, UNREADABLE)
    if isinstance(answer := pickle.loads(reader.stdout), str):
        raise refuse(name, answer)
    sheets, hidden, errors = answer
    if errors:
        findings.warn(name, Note.ERROR_CELLS, cells=len(errors), error=errors[0])
    return sheets, hidden
