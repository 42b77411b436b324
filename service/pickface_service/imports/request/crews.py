"""The options about labour and costs, as a warehouse's fields."""

import re
from typing import Any

from pickface.runtime import limits
from pickface.runtime.errors import InputError, Problem, refuse
from pickface.schema.labour import Crew, Labour, Zones
from pickface.schema.parsing import validate
from pickface_service.imports.options import ImportOptions, pairs_in

PACE = ("restocks_per_worker", "minutes_per_worker")
OF_ONE_CREW = ("staff", "staff_by_weekday", "committed", "flex_on_duty")
SHARED = (*PACE, "staff_cost", "flex_cost", "max_flex", "late_chance")
DEFAULTS = {"restock_cost", "bulk_pick_cost", "restock_minutes", "minutes_per_pack", "count_sd"}
INCOMPLETE = "A crew needs both staff and restocks_per_worker, or staff and minutes_per_worker"
FORM = (
    "Give each crew as id=Name and then its pairs, as in 'id=cold,zone=chilled,zone=frozen,staff=1,id=dry,staff=2'. "
    f"The fields are {', '.join(('id', 'zone', *OF_ONE_CREW, *SHARED))}"
)


def _roster(text: str) -> list[int]:
    if not re.fullmatch(r"\s*[0-9]{1,6}(\s*[,;]\s*[0-9]{1,6}){6}\s*", text):
        raise refuse("staff_by_weekday", "Give seven whole numbers with commas between, Monday first")
    return [int(staff) for staff in re.split("[,;]", text)]


def _labour(options: ImportOptions) -> dict[str, Any]:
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


def _crew(given: dict[str, Any], options: ImportOptions) -> dict[str, Any]:
    """What a crew does not state comes from the other options."""
    own = {name: value for name, value in given.items() if name not in ("id", "zones")}
    shared = set(SHARED) - (set(PACE) if set(PACE) & set(own) else set())
    try:
        labour = _labour(validate(ImportOptions, options.model_dump(include=shared) | own))
        crew = given | labour
        validate(Crew, crew)
    except InputError as error:
        where = f"The crew {given['id'][:60]!r}"
        raise InputError([Problem("crews", f"{where}, {each}") for each in error.problems]) from None
    return crew


def labour_and_costs(options: ImportOptions) -> dict[str, Any]:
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
