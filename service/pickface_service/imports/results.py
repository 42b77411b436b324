"""What an import and its preview answer."""

from typing import Any

from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices
from pickface.schema.fields import Model, about
from pickface_service.imports.limits import LISTED_ROWS


class OddRow(Model):
    """A row that could not be taken as it stands, or that should be looked at."""

    file: str = about("faces, demand or events, and where there are several, which.", "faces")
    row: int = about("The row's number as a spreadsheet shows it.", 812)
    column: str | None = about("The header of the cell in question.", "On hand", None)
    cell: str | None = about("What that cell holds.", "12.5", None)
    sku: str | None = about("The row's sku.", "A-100", None)
    cause: str = about("What is odd.", "This is not a number")
    outcome: str = about("What became of the row.", "The face is not planned")


class FileNotice(Notice):
    """Something about the files. Its field is the option that settles it."""

    file: str | None = about("faces, demand or events, and where there are several, which.", "faces", None)
    example: str | None = about("A likely value for that option.", "negative", None)


class ImportResult(Model, WithNotices):
    """A site's files as a request."""

    request: dict[str, Any] = about("A body for /decide.", {"date": "2026-03-02", "warehouse": {"items": []}})
    notices: list[FileNotice] = NOTICES
    warnings: list[str] = WARNINGS
    odd_rows: list[OddRow] = about(f"The first {LISTED_ROWS:,} odd rows. The notices count them all.", [], [])
    current_policy: dict[str, Any] | None = about(
        "The site's own rule, from the column min: a decider for /simulations. Null without that column.",
        {"kind": "policy", "values": [{"sku": "A-100", "reorder_below": 16}]},
        None,
    )
    replay: dict[str, list[list[int | float] | None]] | None = about(
        "With waves and times of day: by sku, its history's last days with a quantity for each wave. They end on the "
        "day before the request's date, and go back a year, or less at a large site.",
        {"A-100": [[2, 0, 5], [0, 3, 1]]},
        None,
    )


class PreviewColumn(Model):
    """A column, and what it is taken for."""

    header: str = about("As the file has it.", "Qty on hand")
    field: str | None = about("What it is read as. Null if it is not used.", "on_hand")
    doubt: str | None = about("Why that should be checked.", "It may mean money", None)
    kinds: bool = about("Whether its header says that it tells kinds of rows apart.", False, False)


class PreviewTable(Model):
    """The top of a file or worksheet."""

    file: str = about("Its name in warnings and errors.", "faces")
    kind: str = about("faces, demand or events.", "faces")
    number: int = about("Its place among those of its kind, from 1. faces2.sku=Art maps the second alone.", 1)
    header_row: int = about("The number of the row with the headers.", 1)
    columns: list[PreviewColumn] = about("Its first columns.", [{"header": "SKU", "field": "sku"}])
    rows: list[list[str]] = about("Its first rows under the header.", [["A-100"]])
    fields: list[str] = about("What a column of this kind of file can be read as.", ["sku", "on_hand"])

    @property
    def scope(self) -> str:
        """What singles it out in the option columns."""
        return f"{self.kind}{self.number}"


class ImportPreview(Model):
    """How the files' columns are understood."""

    tables: list[PreviewTable] = about("One for each file or worksheet.", [])
