"""A result in the form that the caller asks for."""

import re

from fastapi import Request, Response
from pydantic_core import from_json, to_json

from pickface.runtime.errors import refuse
from pickface_service.sheets import SHEETS, Order, along_the_walk, sheet_of

VARY = {"Vary": "Accept"}
SORT_PARAMETER = {
    "name": "sort",
    "in": "query",
    "description": "The order of a plan's tasks: by priority, or by crew, zone, pick_sequence and location.",
    "schema": {"type": "string", "enum": list(Order), "default": Order.PRIORITY},
}


def order_of(request: Request) -> Order:
    try:
        return Order(request.query_params.get("sort", Order.PRIORITY))
    except ValueError:
        raise refuse("sort", "Input should be priority or walk") from None


def wants_csv(request: Request) -> bool:
    def weight(media_type: str) -> float:
        found = re.search(rf"{media_type}[^,]*?(?:;\s*q=([01](?:\.[0-9]*)?)[^,]*)?(?:,|$)", accept)
        return float(found[1] or 1) if found else 0.0

    accept = ",".join(request.headers.getlist("accept")).lower()
    return weight("text/csv") > weight("application/json")


def present(request: Request, route: str, result: bytes) -> Response:
    if route == "/decide" and order_of(request) is Order.WALK:
        plan = from_json(result)
        result = to_json(plan | {"restocks": sorted(plan["restocks"], key=along_the_walk)})
    if route in SHEETS and wants_csv(request):
        return Response(sheet_of(route, result), headers=VARY, media_type="text/csv")
    return Response(result, headers=VARY, media_type="application/json")
