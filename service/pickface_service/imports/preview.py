"""The top of each file with its columns as they are understood, also where an import would refuse it."""

from collections.abc import Sequence

from pickface_service.imports import calendar, faces
from pickface_service.imports.columns import text_of
from pickface_service.imports.findings import Findings, kind_of
from pickface_service.imports.headers import FIELDS
from pickface_service.imports.options import ImportOptions
from pickface_service.imports.results import ImportPreview, PreviewColumn, PreviewTable
from pickface_service.imports.sales import layout_for, wide_columns
from pickface_service.imports.skus import name_of
from pickface_service.imports.tops import File, Top, read_tops

ROWS, COLUMNS = 5, 100


def _column(top: Top, column: int, wide: list[int]) -> PreviewColumn:
    field = next((name for name, columns in top.match.columns.items() if column in columns), None)
    field = "quantity" if column in wide else None if wide and field == "quantity" else field
    doubt = f"It may mean {top.match.doubts[field]}" if field in top.match.doubts else None
    if column not in wide and field and len(top.match.columns[field]) > 1:
        doubt = "Another column could be this too"
    return PreviewColumn(header=text_of(top.header[column])[:200], field=field, doubt=doubt)


def _table(top: Top, number: int, skus: set[str]) -> PreviewTable:
    shown, kind = range(min(len(top.header), COLUMNS)), kind_of(top.name)
    rows = [row for row in top.sheet.rows[top.index + 1 : top.index + 50] if any(map(text_of, row))][:ROWS]
    wide = wide_columns(top, skus) if kind == "demand" and top.fit else []
    return PreviewTable(
        file=top.name,
        kind=kind,
        number=number,
        header_row=top.index + 1,
        columns=[_column(top, column, wide) for column in shown],
        rows=[[text_of(row[column])[:60] if column < len(row) else "" for column in shown] for row in rows],
        fields=list(FIELDS[kind]),
    )


def preview_files(
    face_files: Sequence[File], demand_files: Sequence[File], options: ImportOptions, event_files: Sequence[File] = ()
) -> ImportPreview:
    face_tops = list(read_tops(faces.LAYOUT, face_files, options, Findings()))
    skus = [
        name_of(row[column])
        for top in face_tops
        for column in top.match.columns.get("sku", [])
        for row in top.sheet.rows[top.index + 1 :]
        if column < len(row)
    ]
    demand_tops = list(read_tops(layout_for(skus), demand_files, options, Findings()))
    event_tops = list(read_tops(calendar.LAYOUT, event_files, options, Findings()))
    known = set(skus)
    return ImportPreview(
        tables=[
            _table(top, number, known)
            for tops in (face_tops, demand_tops, event_tops)
            for number, top in enumerate(tops, start=1)
        ]
    )
