"""A connector's settings, from its file and its flags."""

from pathlib import Path

from pickface.runtime.errors import InputError, Problem
from pickface.schema.parsing import decode_json, validate
from pickface_service.cli.sources import read_file
from pickface_service.connectors.settings import Settings
from pickface_service.documents import Document
from pickface_service.site_options import SiteOptions, beside, calendar_in, labour_and_costs

# The options of an import that a connector has too.
SETTINGS = (
    *("staff", "staff_by_weekday", "restocks_per_worker", "minutes_per_worker", "crews", "staff_cost", "flex_cost"),
    *("max_flex", "flex_on_duty", "late_chance", "restock_minutes", "minutes_per_pack", "restock_cost"),
    *("bulk_pick_cost", "bulk_trip_cost", "holidays", "closed_dates", "open_dates"),
)


def settings_of(path: Path | None, flags: Document) -> Settings:
    given: Document = {}
    if path:
        text = read_file(path)
        try:
            given = validate(Settings, decode_json(text, "The file")).model_dump(mode="json", exclude_unset=True)
        except InputError as error:
            raise InputError([Problem(str(path), str(each)) for each in error.problems]) from None
    if given.get("labour") and "crews" not in flags:  # So that --staff alone changes the file's crew.
        flags = beside(given["labour"], flags)
    options = validate(SiteOptions, flags)
    stated = labour_and_costs(options) | calendar_in(options)
    if "labour" in stated or "crews" in stated:
        given = {name: value for name, value in given.items() if name not in ("labour", "crews")}
    stated |= options.model_dump(include={"bulk_trip_cost"}, exclude_none=True)
    return validate(Settings, given | stated | {"defaults": given.get("defaults", {}) | stated.get("defaults", {})})
