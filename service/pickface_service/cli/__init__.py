"""The `pickface` command. A command's module is imported only when it is the one asked for."""

import atexit
import gc
import importlib
import io
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pickface.runtime.collector import collector_paused
from pickface.runtime.errors import InputError
from pickface_service.cli.text import printable

# By command: the module that has the function of that name, and what it does.
COMMANDS = {
    "serve": ("serving", "Start the API, the workers and, without a Redis URL, an embedded server."),
    "worker": ("serving", "Add a worker, on any machine."),
    "decide": ("planning", "Plan this morning's restocks, or this wave's."),
    "site": ("site", "Keep a site: import its daily export, plan, and report whether it worked."),
    "simulate": ("planning", "Run deciders side by side."),
    "policies": ("planning", "Set min/max levels."),
    "staffing": ("planning", "Find the size of crew with the least expected cost."),
    "capacities": ("sizes", "Find how large each face should be, and the changes that lead there."),
    "forecast": ("planning", "Show the demand that is planned on, and what was learned of each holiday and event."),
    "odoo": ("odoo", "Plan a warehouse that runs on Odoo, and make its internal transfers."),
    "tryton": ("tryton", "Plan a warehouse that runs on Tryton, and make its internal shipments."),
    "example": ("examples", "Print a ready-made request or template file."),
    "openapi": ("serving", "Print the OpenAPI document."),
}
STYLE: dict[str, Any] = {
    "add_completion": False,
    "pretty_exceptions_enable": False,
    "context_settings": {"help_option_names": ["--help", "-h"]},
}


class _Commands(TyperGroup):
    """It lists names and purposes alone, and builds a command when that is chosen."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, listed, rest = super().resolve_command(ctx, args)
        if not (name and listed):
            return name, listed, rest
        (module, purpose), alone = COMMANDS[name], typer.Typer(**STYLE)
        with collector_paused():
            function = getattr(importlib.import_module(f"{__name__}.{module}"), name)
        if isinstance(function, typer.Typer):  # It has commands of its own.
            alone, function.info.help = function, purpose
        else:
            alone.command(name, help=f"{purpose}\n\n{function.__doc__ or ''}")(function)
        return name, typer.main.get_command(alone), rest


app = typer.Typer(
    cls=_Commands,
    help="Which pick faces to refill this morning, and how many workers to hire.",
    no_args_is_help=True,
    rich_markup_mode=None,  # Loading rich would take longer than all the rest of --help.
    **STYLE,
)
for command, (_, summary) in COMMANDS.items():
    app.command(command, short_help=summary)(lambda: None)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"pickface {version('pickface')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_show_version)] = False,
) -> None:
    pass


def main() -> None:
    atexit.register(gc.freeze)  # Python would walk all that was loaded once more before it ends.
    if isinstance(sys.stdout, io.TextIOWrapper):  # A scheduler's locale may be ASCII, while skus need not be.
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        app()
    except InputError as error:
        print(*(printable(str(problem)) for problem in error.problems), sep="\n", file=sys.stderr)
        sys.exit(2)
