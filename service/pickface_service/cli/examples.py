"""The command that prints the examples."""

import sys
from typing import Annotated

import typer

from pickface.runtime.errors import refuse
from pickface_service.cli.columns import print_table
from pickface_service.examples import EXAMPLES


def example(name: Annotated[str, typer.Argument(help="Leave it out to list them.")] = "") -> None:
    if name in EXAMPLES:
        sys.stdout.write(EXAMPLES[name].text())
    elif name:
        raise refuse("", f"There is no such example. There are: {', '.join(EXAMPLES)}")
    else:
        print_table(["name", "route", "what it shows"], [[n, e.route, e.description] for n, e in EXAMPLES.items()])
