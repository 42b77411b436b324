"""What is kept in Redis: JSON, each record wrapped with the version of its format."""

import datetime
import json
import operator
from collections.abc import Sequence
from dataclasses import asdict
from http import HTTPStatus
from typing import Annotated, Literal, Self

from pydantic import Field

from pickface.runtime.errors import InputError, Problem
from pickface.schema.fields import Model, Share, Tally, about

FORMAT = 1
_OPENING = b'{"format":%d,"data":' % FORMAT

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
HttpStatus = Annotated[int, Field(ge=400, le=599)]


class NewerFormatError(RuntimeError):
    """The record was written by a later release."""


def wrap(data: bytes) -> bytes:
    return _OPENING + data + b"}"


def unwrap(record: bytes) -> bytes:
    """The record's data as JSON of the current format. A later format's migrations belong here."""
    if record.startswith(_OPENING):
        return record[len(_OPENING) : -1]
    document = json.loads(record)
    if document["format"] > FORMAT:
        raise NewerFormatError(f"This record has format {document['format']}; upgrade pickface to read it")
    return json.dumps(document["data"]).encode()


class RowKind(Model):
    """One of the values in a column that says what kind of row each is."""

    value: str = about("As the file has it. * stands for any text.", "Z01")
    rows: Tally = about("The rows that have it.", 120)
    share: Share = about("Their share of the quantity.", 0.25)
    counts: bool | None = about("Whether such rows count as picks, or as stock to pick. Null if not known.", True)
    option: str = about("The option that settles it.", "exclude")
    pair: str = about("Give that option the pairs of all the kinds that count.", "demand.Type!=Z01")


class FieldProblem(Model):
    """One wrong field or row."""

    path: str = about("Where it is in the request or file.", "warehouse.items[3].capacity")
    message: str = about("What would be right.", "This field is required")
    sku: str | None = about("The item that it belongs to.", "A-100", None)
    choices: list[RowKind] = about("In a file, the kinds of row to choose from.", [], [], exclude_if=operator.not_)


class ProblemDetails(Model):
    """An error, as RFC 9457 describes it."""

    type: str = about("Always about:blank: the status says what kind of error it is.", "about:blank", "about:blank")
    title: str = about("The name of the status.", "Unprocessable Entity")
    status: HttpStatus = about("The HTTP status.", 422)
    detail: str = about("What went wrong, and what to do.", "date: This field is required")
    errors: list[FieldProblem] = about(
        "Each wrong field or row, up to 200, and each wrong record up to 10,000.", [], []
    )

    @classmethod
    def of(cls, status: int, detail: str, problems: Sequence[Problem] = ()) -> Self:
        errors = [FieldProblem(**asdict(problem)) for problem in problems]
        return cls(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors)

    @classmethod
    def of_input(cls, error: InputError) -> Self:
        first, *rest = error.problems
        return cls.of(422, f"{first} (and {len(rest)} more)" if rest else str(first), error.problems)


class Job(Model):
    """Work that the service has accepted."""

    id: str = about("The job's id.", "5f0c9a1e7b3d4c2e8a6f1d0b9c7e5a34")
    route: str = about("The route that it was posted to.", "/simulations")
    status: Status = about("It ends as succeeded, failed or cancelled.", "running")
    progress: Share = about("The share of the work that is done.", 0.4, 0.0)
    error: ProblemDetails | None = about("Why it failed.", None, None)
    created_at: datetime.datetime = about("When it was accepted.", "2026-03-02T05:30:00Z")
    finished_at: datetime.datetime | None = about("When it ended.", None, None)
    parts: Tally = about("How many parts the work is split into, for the workers to share.", 8, 1)

    @property
    def ended(self) -> bool:
        return self.status not in ("queued", "running")


class Terms(Model):
    """How a job is to be run and kept. It is stored with the job, so every worker agrees."""

    keep_seconds: int
    caller_waits: bool = False  # Then its time in the queue counts against its time limit.
    asked: bool = False  # Whether the release that took it refused requests with open questions.


class Delivery(Model):
    """One hand-over of a job's part to RQ. A part that is run again gets a new id."""

    id: str
    queue: str
    attempts: int = 0
