"""The command that sizes the faces."""

import contextlib
import math
from typing import Annotated, Any

import typer

import pickface
from pickface.runtime.errors import refuse
from pickface_service.cli.planning import Format, Output, days_option, show
from pickface_service.cli.progress import progress_bar
from pickface_service.cli.sources import Source, with_source


def _option(meaning: str) -> Any:
    return typer.Option(help=meaning, show_default=False)


def _number(text: str, flag: str, example: str) -> float:
    with contextlib.suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    raise refuse(flag, f"{text!r} is not a number. Write it as in {example}")


def _space(parts: list[str]) -> float | dict[str, float]:
    pairs = [part.rpartition("=") for part in parts]
    spaces = {zone: _number(amount, "--space", "5000 or chilled=800") for zone, _, amount in pairs}
    if len(spaces) < len(parts) or (len(parts) > 1 and not all(sign for _, sign, _ in pairs)):
        raise refuse("--space", "Give one number for the site, or each zone once, as in chilled=800")
    return spaces if pairs[0][1] else spaces[""]


def _bin(text: str) -> dict[str, Any]:
    name, _, sizes = text.rpartition("=")
    count, _, volume = sizes.lower().partition("x")
    if not (name and volume):
        raise refuse("--bin", "Give a name, a count and a volume, as in small=200x30")
    figures = {"count": count, "volume": volume}
    return {"id": name} | {field: _number(each, "--bin", "small=200x30") for field, each in figures.items()}


@with_source
def capacities(
    source: Source,
    output: Output = Format.TABLE,
    space: Annotated[
        list[str] | None, _option("The site's space, or a zone's as in chilled=800, once for each. Left out: today's.")
    ] = None,
    bins: Annotated[
        list[str] | None,
        typer.Option("--bin", help="A standard bin: small=200x30 is 200 with a volume of 30. Give it again for more."),
    ] = None,
    max_changes: Annotated[int | None, _option("The most changes to advise.")] = None,
    change_cost: Annotated[float | None, _option("What one change costs, once.")] = None,
    payback_days: Annotated[int | None, days_option("Days in which the changes have to earn that back: 28.")] = None,
) -> None:
    request = source.request(
        pickface.CapacityRequest,
        space=_space(space) if space else None,
        bins=list(map(_bin, bins)) if bins else None,
        max_changes=max_changes,
        change_cost=change_cost,
        payback_days=payback_days,
    )
    with progress_bar("Sizing") as progress:
        result = pickface.size_faces(request, progress=progress)
    show("/capacities", request, result, output, source)
