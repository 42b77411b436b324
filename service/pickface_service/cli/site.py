"""The commands for a stored site. They use its database directly, whether or not a service is running on it."""

import datetime
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from pickface.runtime.errors import refuse
from pickface.schema.parsing import validate
from pickface_service.cli import STYLE
from pickface_service.cli.columns import print_table
from pickface_service.cli.notices import FOR_A_SITE, advised, warn
from pickface_service.cli.planning import Format, Output, PlanFormat, PlanOutput, print_as
from pickface_service.cli.progress import progress_bar
from pickface_service.cli.report import print_report, report_sheet
from pickface_service.cli.serving import DatabaseUrl, DataDir, KeepPlanDays, KeepRecordDays
from pickface_service.cli.sources import Files, read_file, with_files
from pickface_service.cli.stored import checked_id, opened
from pickface_service.cli.text import print_csv, print_json, printable
from pickface_service.settings import DATA_DIR, Retention
from pickface_service.sheets import Order, along_the_walk
from pickface_service.sites import changes, definitions, exports, plans
from pickface_service.sites.report import writing
from pickface_service.sites.schema.definitions import SiteImported
from pickface_service.sites.schema.plans import Moment, PlanQuestion, SitePlan
from pickface_service.sites.site import Sites

site = typer.Typer(no_args_is_help=True, **STYLE)


Id = Annotated[str, typer.Argument(help="The site's id, such as north-dc.", callback=checked_id, show_default=False)]
Date = Annotated[str | None, typer.Option(help="As YYYY-MM-DD. If left out, all days.", show_default=False)]


def _import(sites: Sites, id: str, files: Files) -> SiteImported:
    with progress_bar("Reading the files"):
        result, is_new = exports.take_in(sites, id, *files.read())
    warn(advised(result.notices, FOR_A_SITE))
    files.write_odd_rows(result.odd_rows)
    state = "is new" if is_new else "is up to date"
    print(f"The site {id} {state}. It has {result.item_count:,} items, and plans {result.date} next.", file=sys.stderr)
    return result


@site.command("import")
@with_files
def import_files(
    files: Files,
    id: Id,
    data_dir: DataDir = DATA_DIR,
    database_url: DatabaseUrl = "",
    keep_record_days: KeepRecordDays = Retention.record_days,
    keep_plan_days: KeepPlanDays = Retention.plan_days,
) -> None:
    """Make a site from its files, or bring it up to date. It remembers its settings, and how its files are read."""
    with opened(data_dir, database_url, keep_record_days, keep_plan_days) as sites:
        _import(sites, id, files)


@site.command()
@with_files
def plan(
    files: Files,
    id: Id,
    output: PlanOutput = PlanFormat.TABLE,
    sort: Annotated[Order, typer.Option(help="The order of the tasks.")] = Order.PRIORITY,
    explain: Annotated[bool, typer.Option("--explain", help="Also say why each other face has no task.")] = False,
    data_dir: DataDir = DATA_DIR,
    database_url: DatabaseUrl = "",
    keep_record_days: KeepRecordDays = Retention.record_days,
    keep_plan_days: KeepPlanDays = Retention.plan_days,
) -> None:
    """Plan a site's day, and keep the plan. With --faces and --demand, import those first."""
    moment = {name: files.options[name] for name in Moment.model_fields if name in files.options}
    with opened(data_dir, database_url, keep_record_days, keep_plan_days) as sites:
        if files.faces or files.demand or files.events or files.options != moment:
            date = _import(sites, id, files).date
            moment = {"date": date} | moment
        question = validate(PlanQuestion, moment | {"explain": explain or None})
        with progress_bar("Planning"):
            result = SitePlan.model_validate_json(plans.ask(sites, plans.Asked(id, question, None, time.time())))
    if sort is Order.WALK:
        result.restocks.sort(key=lambda task: along_the_walk(vars(task)))
    if output is PlanFormat.TABLE:
        print(f"The plan for {result.date}.")
    print_as("/decide", result, output)
    if output is not PlanFormat.JSON:
        warn(advised(result.notices, FOR_A_SITE))


def _day(name: str, text: str | None) -> datetime.date | None:
    try:
        return validate(Moment, {"date": text}).date
    except ValueError:
        raise refuse(f"--{name}", "Give a day as YYYY-MM-DD") from None


@site.command()
def report(
    id: Id,
    start: Date = None,
    end: Date = None,
    trial: Annotated[
        bool | None,
        typer.Option(
            help="Replay the picks under pickface's own plans. If left out: unless the site marks its tasks as done.",
            show_default=False,
        ),
    ] = None,
    output: Output = Format.TABLE,
    data_dir: DataDir = DATA_DIR,
    database_url: DatabaseUrl = "",
) -> None:
    """Say whether it worked: what the plans expected, what happened, and what your own min/max would have cost."""
    with opened(data_dir, database_url) as sites, progress_bar("Looking back"):
        result = writing.report(sites, id, _day("start", start), _day("end", end), trial)
    if output is Format.JSON:
        print_json(result.model_dump_json(indent=2))
        return
    print_csv(report_sheet(result)) if output is Format.CSV else print_report(result)
    warn(advised(result.notices, FOR_A_SITE))


@site.command("list")
def list_sites(data_dir: DataDir = DATA_DIR, database_url: DatabaseUrl = "") -> None:
    """Show the sites."""
    with opened(data_dir, database_url) as sites:
        found = list(map(definitions.summary, sites.each()))
    rows = [[each.id, each.item_count, str(each.date or ""), f"{each.changed_at:%Y-%m-%d %H:%M} UTC"] for each in found]
    print_table(["site", "items", "plans next", "changed"], rows)


@site.command()
def change(
    id: Id,
    file: Annotated[Path, typer.Argument(help="The body of PATCH /sites/{id}. - reads standard input.")],
    data_dir: DataDir = DATA_DIR,
    database_url: DatabaseUrl = "",
    keep_record_days: KeepRecordDays = Retention.record_days,
    keep_plan_days: KeepPlanDays = Retention.plan_days,
) -> None:
    """Change a site's settings or items, or remove items."""
    with opened(data_dir, database_url, keep_record_days, keep_plan_days) as sites:
        print(f"The site {id} has changed. It has {changes.patch(sites, id, read_file(file)).item_count:,} items.")


@site.command()
def delete(id: Id, data_dir: DataDir = DATA_DIR, database_url: DatabaseUrl = "") -> None:
    """Forget a site, with its history, records and plans. It asks first."""
    typer.confirm(f"Delete the site {id} for good?", abort=True)
    with opened(data_dir, database_url) as sites:
        definitions.delete(sites, id)


@site.command()
def backup(
    file: Annotated[Path, typer.Argument(help="A new file. To restore it, make it the data folder's sites.sqlite.")],
    data_dir: DataDir = DATA_DIR,
    database_url: DatabaseUrl = "",
) -> None:
    """Copy all sites as they are at one moment. The service may go on meanwhile."""
    with opened(data_dir, database_url) as sites:
        sites.database.back_up(file)
    print(f"All sites are in {printable(str(file))}.")
