"""A result in the form that the caller asks for."""

import re

from fastapi import Request, Response
from pydantic_core import from_json, to_json

from pickface.runtime.errors import refuse
from pickface_service.route_files import GEOJSON, routes_as_geojson, routes_sheet
from pickface_service.sheets import SHEETS, Order, along_the_walk, sheet_of

VARY = {"Vary": "Accept"}
LISTS = ("restocks", "routes")
PLAN_PARAMETERS = [
    {
        "name": "sort",
        "in": "query",
        "description": "The order of a plan's tasks: by priority, or by crew, route, zone, pick_sequence and location.",
        "schema": {"type": "string", "enum": list(Order), "default": Order.PRIORITY},
    },
    {
        "name": "sheet",
        "in": "query",
        "description": f"Which list of a plan `Accept: text/csv` gives. `Accept: {GEOJSON}` gives its routes.",
        "schema": {"type": "string", "enum": list(LISTS), "default": LISTS[0]},
    },
]


def form_of(request: Request) -> tuple[Order, str]:
    """The order of a plan's tasks, and its sheet."""
    if (sheet := request.query_params.get("sheet", LISTS[0])) not in LISTS:
        raise refuse("sheet", "Input should be restocks or routes")
    try:
        return Order(request.query_params.get("sort", Order.PRIORITY)), sheet
    except ValueError:
        raise refuse("sort", "Input should be priority or walk") from None


def _prefers(request: Request, media_type: str) -> bool:
    """To JSON."""

    def weight(name: str) -> float:
        found = re.search(rf"{re.escape(name)}[^,]*?(?:;\s*q=([01](?:\.[0-9]*)?)[^,]*)?(?:,|$)", accept)
        return float(found[1] or 1) if found else 0.0

    accept = ",".join(request.headers.getlist("accept")).lower()
    return weight(media_type) > weight("application/json")


def wants_csv(request: Request) -> bool:
    return _prefers(request, "text/csv")


def present(request: Request, route: str, result: bytes) -> Response:
    if route == "/decide":
        order, sheet = form_of(request)
        if _prefers(request, GEOJSON):
            return Response(routes_as_geojson(result), headers=VARY, media_type=GEOJSON)
        if sheet == "routes" and wants_csv(request):
            return Response(routes_sheet(result), headers=VARY, media_type="text/csv")
        if order is Order.WALK:
            plan = from_json(result)
            result = to_json(plan | {"restocks": sorted(plan["restocks"], key=along_the_walk)})
    if route in SHEETS and wants_csv(request):
        return Response(sheet_of(route, result), headers=VARY, media_type="text/csv")
    return Response(result, headers=VARY, media_type="application/json")
