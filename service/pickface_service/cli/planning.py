"""The commands that need no server."""

from enum import StrEnum
from typing import Annotated, Any

import typer
from pydantic import BaseModel

import pickface
from pickface.schema.parsing import validate
from pickface.schema.warehouse import SiteRequest
from pickface_service.cli import tables
from pickface_service.cli.notices import IN_FLAGS, advised, warn
from pickface_service.cli.progress import progress_bar
from pickface_service.cli.sources import Source, as_replay, with_source
from pickface_service.cli.text import print_csv, print_json
from pickface_service.documents import Document
from pickface_service.route_files import routes_as_geojson, routes_sheet
from pickface_service.sheets import Order, along_the_walk, forecast_sheet, sheet_of


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"


class PlanFormat(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    ROUTES_CSV = "routes-csv"
    GEOJSON = "geojson"


PlanOutput = Annotated[
    PlanFormat, typer.Option("--format", help="How to print the plan. The last two give its routes.")
]
Output = Annotated[Format, typer.Option("--format", help="How to print the result.")]
Method = Annotated[str | None, typer.Option(help="The method, in place of the request's.")]
DEFAULT_REPLAY_DAYS = 28
DEFAULT_COVER_DAYS, DEFAULT_TOP_OFF_DAYS = 2, 1


def days_option(meaning: str) -> Any:
    return typer.Option(min=1, help=meaning, show_default=False)


def print_as(route: str, result: BaseModel, output: Format | PlanFormat) -> None:
    if output == Format.JSON:
        print_json(result.model_dump_json(indent=2))
    elif output is PlanFormat.GEOJSON:
        print_json(routes_as_geojson(result.model_dump_json()))
    elif output is PlanFormat.ROUTES_CSV:
        print_csv(routes_sheet(result.model_dump_json()))
    elif output == Format.CSV:
        is_forecast = isinstance(result, pickface.ForecastResult)
        print_csv(forecast_sheet(result.model_dump()) if is_forecast else sheet_of(route, result.model_dump_json()))
    else:
        tables.print_result(result)


def show(route: str, request: SiteRequest, result: BaseModel, output: Format | PlanFormat, source: Source) -> None:
    if request.warehouse.period == "week" and output is Format.TABLE and route != "/decide":
        print("The site is planned by the week, so each day here is a week.\n")
    print_as(route, result, output)
    if output != Format.JSON:  # There the notices are part of the result.
        warn(advised(getattr(result, "notices", []), IN_FLAGS if source.from_files else {}))


@with_source
def decide(
    source: Source,
    output: PlanOutput = PlanFormat.TABLE,
    sort: Annotated[Order, typer.Option(help="The order of the tasks.")] = Order.PRIORITY,
    explain: Annotated[bool, typer.Option("--explain", help="Also say why each other face has no task.")] = False,
) -> None:
    with progress_bar("Planning"):
        request = source.request(pickface.DecideRequest)
        request.explain |= explain
        result = pickface.decide(request)
    if sort is Order.WALK:
        result.restocks.sort(key=lambda task: along_the_walk(vars(task)))
    show("/decide", request, result, output, source)


def _of_files(request: Document, days: int | None, by_wave: Document | None) -> Document:
    """A replay. Amounts that were collected give no daily history, so then the coming days are simulated."""
    demands = [item["demand"] for item in request["warehouse"]["items"]]
    if any(demand["kind"] != "history" for demand in demands):
        return request | {"days": days or DEFAULT_REPLAY_DAYS}
    longest = max(len(demand["quantities"]) for demand in demands)
    kept = min(map(len, by_wave.values())) if by_wave else longest
    return as_replay(request, days or min(DEFAULT_REPLAY_DAYS, kept, max(longest // 2, 1)), by_wave)


@with_source
def simulate(
    source: Source,
    output: Output = Format.TABLE,
    days: Annotated[int | None, days_option("Days in a run. With files, the last days to replay: 28.")] = None,
    cover: Annotated[
        float | None,
        typer.Option(
            help="With files, compare with this many days of cover. Left out: with the column min, or else 2. "
            "With --orders-known, the rule is wave_demand, and these are the days to which it tops off: 1."
        ),
    ] = None,
) -> None:
    """With files: replay their last days under the site's rule, and under pickface."""
    document = source.overridden(days=days)
    if source.from_files:
        document = _of_files(document, days, source.replay)
        own = source.current_policy and source.current_policy | {"name": "your min/max"}
        by_cover = {"kind": "days_of_cover", "days": DEFAULT_COVER_DAYS if cover is None else cover}
        if document["warehouse"].get("orders_known"):
            by_cover = {"kind": "wave_demand", "days": DEFAULT_TOP_OFF_DAYS if cover is None else cover}
        document["deciders"] = [own if own and cover is None else by_cover | {"hire_flex": False}, {"kind": "auto"}]
    request = validate(pickface.SimulationRequest, document)
    with progress_bar("Simulating") as progress:
        result = pickface.simulate(request, progress=progress)
    show("/simulations", request, result, output, source)
    if source.from_files and output is Format.TABLE:
        tables.print_saving(result)


@with_source
def policies(source: Source, output: Output = Format.TABLE, method: Method = None) -> None:
    request = source.request(pickface.PolicyRequest, method=method)
    with progress_bar("Setting levels") as progress:
        result = pickface.set_policy(request, progress=progress)
    show("/policies", request, result, output, source)


@with_source
def staffing(
    source: Source,
    output: Output = Format.TABLE,
    days: Annotated[int | None, days_option("Days that the cost covers.")] = None,
    method: Method = None,
) -> None:
    request = source.request(pickface.StaffingRequest, days=days, method=method)
    with progress_bar("Trying crews") as progress:
        result = pickface.size_crew(request, progress=progress)
    show("/staffing", request, result, output, source)


@with_source
def forecast(
    source: Source,
    output: Output = Format.TABLE,
    days: Annotated[int | None, days_option("Days to forecast: 14.")] = None,
    sku: Annotated[list[str] | None, typer.Option(help="An item whose days are shown. Give it again for more.")] = None,
) -> None:
    with progress_bar("Forecasting"):
        request = source.request(pickface.ForecastRequest, days=days, skus=sku or None)
        result = pickface.forecast(request)
    show("/forecasts", request, result, output, source)
