"""Flags and form fields for the crew, the costs, the calendar and the waves. Files and connectors share them."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from pickface.choices import Metric
from pickface.runtime import limits
from pickface.runtime.errors import InputError, Problem, refuse
from pickface.schema.calendar import Event, Holidays
from pickface.schema.fields import Day, Label, Model, about
from pickface.schema.labour import Crew, Labour, Zones
from pickface.schema.parsing import validate
from pickface.schema.waves import Time, Wave, in_minutes, minute_of, wave_problems
from pickface.timeline import wave_at

Workers = Annotated[int, Field(ge=0, le=limits.WORKERS)]
Cost = Annotated[float, Field(ge=0, le=limits.COST)]
Minutes = Annotated[float, Field(ge=0, le=limits.MINUTES)]
Pairs = Annotated[str, Field(max_length=4_000)]
SITE_LISTS = ("crews", "waves", "closed_dates", "open_dates")
PACE = ("restocks_per_worker", "minutes_per_worker")
OF_ONE_CREW = ("staff", "staff_by_weekday", "committed", "flex_on_duty")
SHARED = (*PACE, "staff_cost", "flex_cost", "max_flex", "late_chance")
OF_TRAVEL = ("travel_start", "metres_per_minute", "cost_per_minute", "load", "metric", "cross_aisles")
CREW_RIVALS = ({"staff", "staff_by_weekday"}, set(PACE))  # Each stands in place of the other.
DEFAULTS = {
    "restock_cost",
    "bulk_pick_cost",
    "restock_minutes",
    "minutes_per_pack",
    "count_sd",
    "min_packs",
    "emergency_cost",
    "lead_time",
    "holding_cost",
    "max_interval",
}
INCOMPLETE = "A crew needs both staff and restocks_per_worker, or staff and minutes_per_worker"
FORM = (
    "Give each crew as id=Name and then its pairs, as in 'id=cold,zone=chilled,zone=frozen,staff=1,id=dry,staff=2'. "
    f"The fields are {', '.join(('id', 'zone', *OF_ONE_CREW, *SHARED))}"
)
WAVES_FORM = "Give each wave's start and end with commas between the waves, as in 06:00-09:00,09:00-12:00"


def optional(meaning: str, example: Any) -> Any:
    return about(meaning, example, None)


class SiteOptions(Model):
    """Values may come as text, as they do from a form."""

    date: Day | None = optional(
        "The day to plan, as YYYY-MM-DD. If left out, the first after the demand on which the site picks.", "2026-03-02"
    )
    waves: Pairs | None = optional(
        "The day's waves, in order. Their shares of the demand come from the lines' times.", "06:00-09:00,09:00-12:00"
    )
    labour_shares: Pairs | None = optional("Each wave's weight in the day's labour. If left out, its length.", "2,1")
    time: Time | None = optional("With waves, the time now, as HH:MM. If left out, the first wave's start.", "09:30")
    orders_known: bool | None = optional(
        "Whether the column open_orders is all the demand of the day or wave to plan, as it will be in later ones.",
        True,
    )
    counted: Literal["daily", "at_restock"] | None = optional(
        "When levels are seen: daily, or at_restock alone, as with containers that have no sensor.", "at_restock"
    )
    holds: Literal["stock", "waste"] | None = optional(
        "stock, or waste for containers: they have a fill_level, and overflow lies there until it is collected.",
        "waste",
    )
    holidays: Label | None = optional(
        "The public holidays: a country's ISO code, and perhaps that of a subdivision.", "DE-BW"
    )
    closed_dates: Pairs | None = optional(
        "Days on which nothing is picked or restocked, as YYYY-MM-DD with commas between.", "2026-12-25,2026-12-26"
    )
    open_dates: Pairs | None = optional(
        "Days on which the crew works, although the site does not pick on that weekday or holiday.", "2026-12-27"
    )
    staff: Workers | None = optional("Permanent workers. Without a crew, labour is unlimited.", 2)
    staff_by_weekday: Label | None = optional(
        "A roster in place of staff: seven numbers with commas between, Monday first.", "2,2,2,3,3,1,0"
    )
    restocks_per_worker: Annotated[int, Field(ge=1, le=limits.WORKERS)] | None = optional(
        "Restocks that one worker does a day.", 20
    )
    minutes_per_worker: Annotated[Minutes, Field(ge=limits.LEAST_MINUTES)] | None = optional(
        "A worker's minutes for restocking in a day, in place of restocks_per_worker.", 420
    )
    committed: Minutes | None = optional("The restocks or minutes that open tasks will use, today or in this wave.", 5)
    crews: Annotated[str, Field(max_length=40_000)] | None = optional(
        "Crews by zone, in place of staff: each as id=Name, a zone= for each of its zones, and its staff. One without "
        "a zone takes the rest. Each may state its own pace, costs, max_flex, late_chance, committed and flex_on_duty.",
        "id=cold,zone=chilled,zone=frozen,staff=1,id=dry,staff=2",
    )
    staff_cost: Cost | None = optional("Cost of a permanent worker a day.", 480)
    flex_cost: Cost | None = optional("Cost of a flex worker a day. Required with max_flex.", 720)
    max_flex: Workers | None = optional("The most flex workers on a day.", 1)
    flex_on_duty: Workers | None = optional("Flex workers who are already hired for today.", 1)
    late_chance: Annotated[float, Field(ge=0, le=1)] | None = optional(
        "The chance that a restock lands only after the picks of its day or wave.", 0.1
    )
    count_sd: Annotated[float, Field(ge=0, le=limits.UNITS)] | None = optional(
        "The standard deviation of the error in a stock figure, for faces that state none.", 3
    )
    restock_minutes: Minutes | None = optional("Minutes that a restock takes, for faces that state none.", 8)
    minutes_per_pack: Minutes | None = optional("Minutes that each pack adds, for faces that state none.", 0.5)
    restock_cost: Cost | None = optional("Cost of a restock, for faces that state none.", 6)
    bulk_pick_cost: Cost | None = optional("Cost of a unit short, for faces that state none.", 2)
    emergency_cost: Cost | None = optional(
        "Cost of an emergency restock, for faces that state none. With it, an empty face is filled at once.", 15
    )
    min_packs: Annotated[int, Field(ge=1, le=limits.UNITS)] | None = optional(
        "The fewest packs that a restock brings, for faces that state none.", 2
    )
    max_interval: Annotated[int, Field(ge=1, le=limits.DAYS)] | None = optional(
        "The most days from one restock to the next, for faces that state none.", 14
    )
    bulk_trip_cost: Cost | None = optional(
        "Cost of a trip to bulk. Divided by a sku's mean order line, it is that sku's cost of a unit short.", 8
    )
    travel_start: Label | None = optional(
        "For routes, where trips start and end: x,y or latitude,longitude, as the faces have it.", "51.44,5.47"
    )
    metres_per_minute: Annotated[float, Field(gt=0)] | None = optional("For routes, the speed.", 500)
    cost_per_minute: Cost | None = optional("For routes, the cost of a minute of travel.", 1)
    load: Annotated[float, Field(gt=0)] | None = optional(
        "For routes, what a cart or a truck holds, in the measure of unit_volume, or else in units.", 20_000
    )
    metric: Metric | None = optional("For routes: straight lines, or aisles that run along y.", "aisles")
    cross_aisles: Pairs | None = optional("With aisles, each y at which one can change aisles.", "0,60")


def pairs_in(text: str | None) -> list[tuple[str, str, str]]:
    """Each part of a list such as a=1,b!=2: its name, its sign and its value. A comma within quotes stays."""
    parts = (
        re.split("(!?=)", part, maxsplit=1) for part in re.findall(r'(?:"[^"]*"|[^,])+', text or "") if part.strip()
    )
    return [(_bare(name), *((rest[0], _bare(rest[1])) if rest else ("", ""))) for name, *rest in parts]


def quoted(text: str) -> str:
    """As a name or a value in such a list."""
    return f'"{text}"' if "," in text else text


def _bare(text: str) -> str:
    return inner[1] if (inner := re.fullmatch(r'"(.*)"', text.strip())) else text.strip()


def _roster(text: str) -> list[int]:
    if not re.fullmatch(r"\s*[0-9]{1,6}(\s*[,;]\s*[0-9]{1,6}){6}\s*", text):
        raise refuse("staff_by_weekday", "Give seven whole numbers with commas between, Monday first")
    return [int(staff) for staff in re.split("[,;]", text)]


def _labour(options: SiteOptions) -> dict[str, Any]:
    labour = options.model_dump(include={*OF_ONE_CREW, *SHARED}, exclude_none=True)
    if options.staff_by_weekday is not None:
        labour["staff_by_weekday"] = _roster(options.staff_by_weekday)
    if set(labour) == {"late_chance"}:
        raise refuse("late_chance", f"This is a crew's. {INCOMPLETE}")
    if labour and not {"staff", "staff_by_weekday"} & set(labour):
        raise refuse("staff", INCOMPLETE)
    if labour and not set(PACE) & set(labour):
        raise refuse("restocks_per_worker", INCOMPLETE)
    if labour.get("max_flex") and "flex_cost" not in labour:
        raise refuse("flex_cost", "To hire flex workers, set flex_cost. It may be 0")
    if labour:
        validate(Labour, labour)
    return labour


def beside(labour: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """The options, and as options the fields of this crew that they leave open."""
    replaced = {name for names in CREW_RIVALS if names & set(options) for name in names}
    kept = {name: value for name, value in labour.items() if name not in replaced and value is not None}
    return {
        name: ",".join(map(str, value)) if isinstance(value, list) else value for name, value in kept.items()
    } | options


def _listed(text: str) -> list[dict[str, Any]]:
    crews: list[dict[str, Any]] = []
    for name, sign, value in pairs_in(text):
        name = re.sub("[ -]", "_", name.lower())
        if name.isdecimal() and crews and "staff_by_weekday" in crews[-1]:  # A roster has commas of its own.
            crews[-1]["staff_by_weekday"] += f",{name}"
            continue
        if sign != "=" or not value or not (name == "id" or (crews and name in ("zone", *OF_ONE_CREW, *SHARED))):
            raise refuse("crews", f"{(name + sign + value)[:60]!r} is not understood. {FORM}")
        if name == "id":
            crews.append({"id": value})
        elif name == "zone":
            crews[-1].setdefault("zones", []).append(value)
        elif crews[-1].setdefault(name, value) != value:
            raise refuse(
                "crews", f"The crew {crews[-1]['id']!r} has two values for {name}. Start each crew with its id"
            )
    if not 0 < len(crews) <= limits.CREWS:
        raise refuse("crews", f"Give at least one crew, and at most {limits.CREWS}")
    return crews


def _crew(given: dict[str, Any], options: SiteOptions) -> dict[str, Any]:
    """What a crew does not state comes from the other options."""
    own = {name: value for name, value in given.items() if name not in ("id", "zones")}
    shared = set(SHARED) - (set(PACE) if set(PACE) & set(own) else set())
    try:
        labour = _labour(validate(SiteOptions, options.model_dump(include=shared) | own))
        crew = given | labour
        validate(Crew, crew)
    except InputError as error:
        where = f"The crew {given['id'][:60]!r}"
        raise InputError([Problem("crews", f"{where}, {each}") for each in error.problems]) from None
    return crew


def labour_and_costs(options: SiteOptions) -> dict[str, Any]:
    defaults, crews = options.model_dump(include=DEFAULTS, exclude_none=True), []
    if options.crews is None:
        labour = _labour(options)
    elif single := [name for name in OF_ONE_CREW if getattr(options, name) is not None]:
        raise refuse(single[0], "With crews, each has its own. Leave this out")
    else:
        labour, crews = {}, [_crew(each, options) for each in _listed(options.crews)]
    return {name: part for name, part in {"defaults": defaults, "labour": labour, "crews": crews}.items() if part}


def zones_of(warehouse: dict[str, Any]) -> Zones | None:
    if "crews" not in warehouse:
        return None
    zones = Zones([Crew(**crew) for crew in warehouse["crews"]])
    if problems := [Problem("crews", str(each)) for each in zones.problems([])]:
        raise InputError(problems)
    return zones


def calendar_in(options: SiteOptions) -> dict[str, Any]:
    """The warehouse's fields that the options give."""
    found: dict[str, Any] = {}
    if options.holidays and options.holidays.strip():
        parts = re.split(r"\s*[-_/]\s*", options.holidays.strip(), maxsplit=1)
        if not all(parts):
            raise refuse("holidays", "Give a country's code and perhaps a subdivision's, as in NL or DE-BW")
        try:
            region = validate(Holidays, dict(zip(("country", "subdivision"), parts, strict=False)))
        except InputError as error:
            raise refuse("holidays", error.problems[0].message) from None
        found["holidays"] = region.model_dump(exclude_none=True)
    for name in ("closed_dates", "open_dates"):
        for text in re.findall(r"[^,;\s]+", getattr(options, name) or ""):
            try:
                found.setdefault(name, []).append(str(validate(Event, {"name": name, "start": text}).start))
            except InputError as error:
                raise refuse(name, f"{text[:60]!r}: {error.problems[0].message}") from None
    return found


def _labour_shares(text: str | None, count: int) -> list[dict[str, float]]:
    if text is None:
        return [{}] * count
    parts = re.split("[,;]", text)
    if len(parts) != count or not all(re.fullmatch(r"\s*[0-9]{1,9}(\.[0-9]{1,9})?\s*", part) for part in parts):
        raise refuse("labour_shares", f"Give a number for each of the {count} waves, with commas between")
    return [{"labour_share": float(part)} for part in parts]


def waves_in(options: SiteOptions) -> list[Wave]:
    if options.waves is None:
        for name in (each for each in ("labour_shares", "time") if getattr(options, each) is not None):
            raise refuse(name, "This needs the day's waves. Set waves, as in '06:00-12:00,12:00-18:00'")
        return []
    spans = [re.split(r"\s*[-\u2013]\s*", part.strip()) for part in re.split("[,;]", options.waves) if part.strip()]
    if not 0 < len(spans) <= limits.WAVES:
        raise refuse("waves", f"Give at least one wave, and at most {limits.WAVES}")
    waves = []
    for span, share in zip(spans, _labour_shares(options.labour_shares, len(spans)), strict=True):
        try:
            waves.append(validate(Wave, dict(zip(("start", "end"), span, strict=True)) | share))
        except ValueError:
            raise refuse("waves", f"{'-'.join(span)[:60]!r} is not understood. {WAVES_FORM}") from None
    for problem in wave_problems(waves):
        place, field = re.findall(r"\w+", problem.path)[1:]
        name, wave = "labour_shares" if "share" in field else "waves", waves[int(place)]
        raise InputError([Problem(name, f"{wave.start}-{wave.end}: {problem.message}")])
    if options.time and not options.date and is_after_midnight(options.time, waves):
        raise refuse(
            "date", "After midnight, the files do not show which night is meant. Set date to the calendar's day"
        )
    return waves


def is_after_midnight(time: str | None, waves: Sequence[Wave]) -> bool:
    """Whether it falls in a wave of the day before."""
    return time is not None and wave_at(in_minutes(waves), minute_of(time))[0] < 0
