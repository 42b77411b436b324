"""The top of each file with its columns as they are understood, also where an import would refuse it."""

from collections.abc import Sequence
from typing import Any

from pickface_service.imports import events as event_lists
from pickface_service.imports.columns import text_of
from pickface_service.imports.demand.layouts import demand_file, wide_columns
from pickface_service.imports.findings import Findings, kind_of
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.results import ImportPreview, PreviewColumn, PreviewTable
from pickface_service.imports.stock import stock_lists
from pickface_service.imports.tables.header_rows import File, HeaderRow, find_headers, first_skus
from pickface_service.imports.tables.headers import fields_of
from pickface_service.imports.tables.kinds import UNTOLD, roles_in

ROWS, COLUMNS = 5, 100


def _column(head: HeaderRow, column: int, wide: list[int], told: list[int]) -> PreviewColumn:
    field = next((name for name, columns in head.match.columns.items() if column in columns), None)
    field = "quantity" if column in wide else None if wide and field == "quantity" else field
    doubt = f"It may mean {head.match.doubts[field]}" if field in head.match.doubts else None
    if column not in wide and field and len(head.match.columns[field]) > 1:
        doubt = "Another column could be this too"
    return PreviewColumn(
        header=text_of(head.header[column])[:200], field=field, doubt=doubt, kinds=not field and column in told
    )


def _table(head: HeaderRow, number: int, skus: set[str]) -> PreviewTable:
    shown, kind = range(min(len(head.header), COLUMNS)), kind_of(head.name)
    rows = [row for row in head.sheet.rows[head.index + 1 : head.index + 50] if any(map(text_of, row))][:ROWS]
    wide = wide_columns(head, skus) if kind == "demand" and head.fit else []
    told = [] if wide or kind == "events" else [column for column, role in roles_in(head).items() if role != UNTOLD]
    columns, fields = [_column(head, column, wide, told) for column in shown], list(fields_of(kind, head.options))
    cells = [[text_of(row[column])[:60] if column < len(row) else "" for column in shown] for row in rows]
    place: dict[str, Any] = {"file": head.name, "kind": kind, "number": number, "header_row": head.index + 1}
    return PreviewTable(**place, columns=columns, rows=cells, fields=fields)


def preview_files(
    face_files: Sequence[File], demand_files: Sequence[File], options: ImportOptions, event_files: Sequence[File] = ()
) -> ImportPreview:
    findings = Findings()
    face_heads = find_headers(stock_lists.FILE_KIND, face_files, options, findings)
    demand_heads = find_headers(demand_file(skus := first_skus(face_heads)), demand_files, options, findings)
    event_heads = find_headers(event_lists.FILE_KIND, event_files, options, findings)
    findings.raise_any()
    kinds, known = (face_heads, demand_heads, event_heads), set(skus)
    return ImportPreview(tables=[_table(head, at, known) for heads in kinds for at, head in enumerate(heads, start=1)])
