"""The `pickface` command. The service and Arrow are imported only by the commands that use them."""

import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from pickface.runtime.errors import InputError
from pickface_service.cli import planning, serving, sizes
from pickface_service.cli.tables import printable

app = typer.Typer(
    help="Which pick faces to refill this morning, and how many workers to hire.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (
    serving.serve,
    serving.worker,
    planning.decide,
    planning.simulate,
    planning.policies,
    planning.staffing,
    sizes.capacities,
    planning.forecast,
    planning.example,
    serving.openapi,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pickface {version('pickface')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_show_version)] = False,
) -> None:
    pass


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # A scheduler's locale may be ASCII, while skus need not be.
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        app()
    except InputError as error:
        print(*(printable(str(problem)) for problem in error.problems), sep="\n", file=sys.stderr)
        sys.exit(2)
