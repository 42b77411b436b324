"""The commands that need no server."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from pydantic import BaseModel

import pickface
from pickface.errors import refuse
from pickface.schema.parsing import parse
from pickface_service.cli import tables
from pickface_service.examples import EXAMPLES


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


RequestFile = Annotated[Path, typer.Argument(help="The request, as JSON. - reads standard input.")]
Output = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def read_file(path: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(path) == "-" else path.read_bytes()
    except OSError as error:
        raise refuse(str(path), f"Cannot read this file: {error.strerror}") from None


def show(route: str, result: BaseModel, output: Format) -> None:
    from pickface_service.sheets import sheet_of

    if output is Format.JSON:
        print(result.model_dump_json(indent=2))
        return
    if output is Format.CSV:
        sys.stdout.write(sheet_of(route, result.model_dump_json()))
    else:
        tables.print_result(result)
    for warning in getattr(result, "warnings", []):
        print(f"Warning: {tables.printable(warning)}", file=sys.stderr)


def decide(request: RequestFile, output: Output = Format.TABLE) -> None:
    """Plan this morning's restocks."""
    show("/decide", pickface.decide(parse(pickface.DecideRequest, read_file(request))), output)


def simulate(request: RequestFile, output: Output = Format.TABLE) -> None:
    """Run deciders side by side on the same demand."""
    parsed = parse(pickface.SimulationRequest, read_file(request))
    with tables.progress_bar("Simulating") as progress:
        result = pickface.simulate(parsed, progress=progress)
    show("/simulations", result, output)


def policies(request: RequestFile, output: Output = Format.TABLE) -> None:
    """Set min/max levels."""
    show("/policies", pickface.set_policy(parse(pickface.PolicyRequest, read_file(request))), output)


def staffing(request: RequestFile, output: Output = Format.TABLE) -> None:
    """Find the size of crew with the least expected cost."""
    parsed = parse(pickface.StaffingRequest, read_file(request))
    with tables.progress_bar("Trying crews") as progress:
        result = pickface.size_crew(parsed, progress=progress)
    show("/staffing", result, output)


def example(name: Annotated[str, typer.Argument(help="Leave it out to list them.")] = "") -> None:
    """Print a ready-made request or template file."""
    if name in EXAMPLES:
        sys.stdout.write(EXAMPLES[name].text())
    elif name:
        raise refuse("", f"There is no such example. There are: {', '.join(EXAMPLES)}")
    else:
        tables.print_table(
            ["name", "route", "what it shows"], [[n, e.route, e.description] for n, e in EXAMPLES.items()]
        )
