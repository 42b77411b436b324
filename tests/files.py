"""Small files to import, and what came of them."""

import datetime
import io

import openpyxl
import pytest

from pickface import InputError
from pickface_service.imports.importing import import_files
from pickface_service.imports.options import ImportOptions

ONE_FACE = "sku,on_hand,capacity\nA,4,60\n"


def imported(faces, demand, **options):
    """Each is a text, bytes, or a list of them."""
    lists = (each if isinstance(each, list) else [each] for each in (faces, demand))
    files = ([file.encode() if isinstance(file, str) else file for file in each] for each in lists)
    return import_files(*files, ImportOptions(**options))


def refusal(faces, demand, **options):
    with pytest.raises(InputError) as error:
        imported(faces, demand, **options)
    return str(error.value.problems[0])


def items(result):
    """By sku, without their demand."""
    listed = result.request["warehouse"]["items"]
    return {item["sku"]: {name: item[name] for name in item if name not in ("sku", "demand")} for item in listed}


def histories(result):
    return {item["sku"]: item["demand"]["quantities"] for item in result.request["warehouse"]["items"]}


def said(result):
    return "\n".join(result.warnings)


def odd(result):
    return {(row.file, row.row): row.cause for row in result.odd_rows}


def daily(*lines, header="date,sku,quantity", days=14, last="2026-03-01", step=1):
    """These lines on each day. A line follows the date directly, so it starts with a comma or a time."""
    dates = [datetime.date.fromisoformat(last) - datetime.timedelta(step * back) for back in reversed(range(days))]
    return f"{header}\n" + "".join(f"{date}{line}\n" for date in dates for line in lines)


def workbook(*sheets, formats=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets, start=1):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
        for cell, pattern in (formats or {}).items():
            sheet[cell].number_format = pattern
    book.save(file)
    return file.getvalue()
