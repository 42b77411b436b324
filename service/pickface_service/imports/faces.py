"""The faces file: a row for each face."""

import re
from typing import Any

from pickface import limits
from pickface.errors import InputError, Problem, raise_any, refuse
from pickface.schema.parsing import validate
from pickface.schema.warehouse import ONE_FACE, Warehouse
from pickface_service.imports import headers
from pickface_service.imports.limits import MOST_PROBLEMS
from pickface_service.imports.numbers import Numbers
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.table import Layout, Table, read_table, text_of

REQUIRED = ("sku", "on_hand", "capacity")
TEXTS = ("sku", "location", "zone")
LAYOUT = Layout(
    "faces",
    headers.FACES,
    lambda _, found: all(field in found for field in REQUIRED),
    "No column was found for {missing}.",
)
# The two ways in which a sheet keeps a code from being taken for a number or a formula.
KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+\-@0-9].*)""")
ROUNDED_CODE = re.compile(r"[0-9][.,][0-9]+[eE]\+[0-9]{2}")


def label_of(cell: Any) -> str | None:
    text = text_of(cell)
    if "\n" in text or "\r" in text:
        raise ValueError("The cell runs over several lines; look for a stray quotation mark")
    return (kept[1] or kept[2] if (kept := KEPT_AS_TEXT.fullmatch(text)) else text) or None


def sku_of(cell: Any) -> str:
    if not (sku := label_of(cell)):
        raise ValueError("The sku is empty")
    if ROUNDED_CODE.fullmatch(sku) or (isinstance(cell, float) and abs(cell) >= 1e15):
        raise ValueError("A spreadsheet has rounded this code. Export it again with the column as text")
    if not isinstance(cell, str | int | float):
        raise ValueError("A spreadsheet has made a date of this code. Export it again with the column as text")
    return sku


def read_faces(data: bytes, options: ImportOptions, warnings: list[str]) -> list[dict[str, Any]]:
    """Valid items, as yet without demand."""
    table = read_table(LAYOUT, data, options, warnings)
    if len(table.rows) > limits.ITEMS:
        raise refuse("faces", f"A warehouse may have at most {limits.ITEMS:,} faces")
    table.warn_of_unused(list(table.fields.values()), warnings)
    columns = {field: table.column(field) for field in table.fields}
    numbers = Numbers(
        [column for field, column in columns.items() if field not in TEXTS], table.separator, options.decimal
    )
    items: list[dict[str, Any]] = [{} for _ in table.rows]
    problems: list[Problem] = []
    for field, column in columns.items():
        numeric = numbers.number if field.endswith("_cost") else numbers.whole
        try:
            values = column.read(sku_of if field == "sku" else label_of if field in TEXTS else numeric)
        except InputError as error:
            problems += error.problems
            continue
        for item, code in zip(items, column.codes.tolist(), strict=True):
            if values[code] is not None:
                item[field] = values[code]
    raise_any(problems[:MOST_PROBLEMS])
    _check(table, items)
    return items


def _check(table: Table, items: list[dict[str, Any]]) -> None:
    first: dict[str, int] = {}
    repeats = [
        Problem(table.where(position, table.fields["sku"]), f"This sku is also in row {first[sku]}. {ONE_FACE}", sku)
        for position, (row, sku) in enumerate(zip(table.rows, (item["sku"] for item in items), strict=True))
        if first.setdefault(sku, row) != row
    ]
    raise_any(repeats[:MOST_PROBLEMS])
    try:
        validate(Warehouse, {"items": items})
    except InputError as error:
        problems = []
        for problem in error.problems[:MOST_PROBLEMS]:
            position, field = re.findall(r"items\[([0-9]+)\]\.(\w+)", problem.path)[0]
            message = problem.message.replace("This field is required", f"The {field} is empty, and is required")
            problems.append(Problem(table.where(int(position), table.fields[field]), message, problem.sku))
        raise InputError(problems) from None
