"""The flags that every connector's command has."""

import contextlib
import functools
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from pickface.runtime import limits
from pickface.runtime.errors import refuse
from pickface.runtime.notices import Notice
from pickface_service.cli.connector_output import show_levels, show_plan, show_replay
from pickface_service.cli.notices import IN_SETTINGS, advised, warn
from pickface_service.cli.planning import Format, Output
from pickface_service.cli.progress import progress_bar
from pickface_service.cli.serving import DatabaseUrl, DataDir, KeepPlanDays, KeepRecordDays
from pickface_service.cli.settings import SETTINGS, settings_of
from pickface_service.cli.sources import flags_for, options_in
from pickface_service.cli.stored import checked_id, opened
from pickface_service.cli.text import print_json, printable
from pickface_service.connectors.feeding import AtAService, StoredSite
from pickface_service.connectors.planners import Service, in_this_process
from pickface_service.connectors.runs import HISTORY_DAYS, Connector
from pickface_service.connectors.system import ConnectorError, System
from pickface_service.settings import DATA_DIR, Retention
from pickface_service.sheets import Order

PANEL = "The crew, the costs and the calendar"
MOST_DAYS = limits.HISTORY_DAYS // 2
AGAIN = "Run the same command again when that is mended. It finishes what was begun, and doubles nothing."
WAREHOUSE = "The warehouse's code or name, where there are several."
Packs = Annotated[bool, typer.Option("--purchase-packs", help="Move each product in whole units of its purchase.")]


@dataclass
class Run:
    """Its fields are the flags."""

    apply: Annotated[bool, typer.Option("--apply", help="Make the tasks, or with --levels write those.")] = False
    levels: Annotated[bool, typer.Option("--levels", help="Find min/max levels in place of a plan.")] = False
    replay: Annotated[
        int | None,
        typer.Option(
            min=1, max=MOST_DAYS, help="Replay so many last days under the present levels, and under pickface."
        ),
    ] = None
    request: Annotated[bool, typer.Option("--request", help="Only print the request, for another command.")] = False
    settings: Annotated[
        Path | None, typer.Option(help="A JSON file with the crew, costs, events and packs. A flag replaces its field.")
    ] = None
    service: Annotated[
        str | None, typer.Option(help="The URL of a running pickface to plan with. Its key is read from PICKFACE_KEY.")
    ] = None
    site: Annotated[
        str | None,
        typer.Option(help="A stored site that the day's first plan feeds, for its report.", callback=checked_id),
    ] = None
    data_dir: DataDir = DATA_DIR
    database_url: DatabaseUrl = ""
    keep_record_days: KeepRecordDays = Retention.record_days
    keep_plan_days: KeepPlanDays = Retention.plan_days
    history_days: Annotated[int, typer.Option(min=1, max=MOST_DAYS, help="Days of picks to read.")] = HISTORY_DAYS
    output: Output = Format.TABLE
    sort: Annotated[Order, typer.Option(help="The order of the tasks.")] = Order.PRIORITY


Opener = Callable[..., AbstractContextManager[System]]


def with_connector(opener: Opener) -> Callable[..., None]:
    """A command, from a function that takes the `Run` and its own flags, and opens the system."""
    shared, settings = inspect.signature(Run).parameters, flags_for(SETTINGS, PANEL)

    @functools.wraps(opener)
    def command(**given: Any) -> None:
        run, options = Run(**{name: given.pop(name) for name in shared}), options_in(given, SETTINGS)
        if run.levels + bool(run.replay) + run.request > 1 or (run.apply and (run.replay or run.request)):
            raise refuse("", "Give at most one of --levels, --replay and --request. Only a plan or levels take --apply")
        if run.site and (run.levels or run.replay or run.request):
            raise refuse("--site", "Only a plan feeds a stored site")
        service = Service(run.service, os.environ.get("PICKFACE_KEY")) if run.service else None
        known, begun = settings_of(run.settings, options), False
        try:
            with _stored_site(run, service) as site, opener(run, **given) as system:
                begun = run.apply
                _carry_out(run, Connector(system, known, service or in_this_process, run.history_days, site))
        except ConnectorError as error:
            print(printable(str(error)), *[AGAIN] * begun, sep="\n", file=sys.stderr)
            raise typer.Exit(1) from None

    own = list(inspect.signature(opener).parameters.values())[1:]
    flags = [inspect.Parameter(name, own[0].kind, default=None, annotation=kind) for name, kind in settings.items()]
    command.__signature__ = inspect.Signature([*own, *shared.values(), *flags])  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in (*own, *shared.values(), *flags)}
    return command


@contextlib.contextmanager
def _stored_site(run: Run, service: Service | None) -> Iterator[StoredSite | None]:
    if service or not run.site:
        yield AtAService(service, run.site) if service and run.site else None
        return
    from pickface_service.sites.fed import InADatabase

    with opened(run.data_dir, run.database_url, run.keep_record_days, run.keep_plan_days) as sites:
        yield InADatabase(sites, run.site)


def _carry_out(run: Run, connector: Connector) -> None:
    def worded() -> list[Notice]:
        return advised(connector.notices, IN_SETTINGS)

    def working(work: Callable[..., Any], *arguments: Any) -> Any:
        with progress_bar("Reading and planning"):
            return work(*arguments)

    try:
        if run.request:
            print_json(json.dumps(working(connector.request), ensure_ascii=False))
        elif run.replay:
            show_replay(working(connector.replay, run.replay), run.output)
        elif run.levels:
            show_levels(working(connector.levels, run.apply), run.apply, run.output, worded())
        else:
            show_plan(working(connector.plan, run.apply), run.apply, run.output, run.sort, worded())
    finally:
        warn(worded())
