"""A plan's routes as a CSV sheet, and as GeoJSON."""

from collections.abc import Iterator

from pydantic_core import from_json, to_json

from pickface_service.documents import Document
from pickface_service.sheets import write_csv

GEOJSON = "application/geo+json"
ALWAYS = ("route", "worker", "step", "action", "sku", "location", "quantity", "minute")
OF_A_STEP = ("route", "crew", "worker", "step", "action", "sku", "location", "lot", "quantity", "minute")
COLUMNS = (*OF_A_STEP, "x", "y", "latitude", "longitude")


def _steps(route: Document) -> Iterator[Document]:
    """Its stops, between its start and its return."""
    first, last = ({**route["start"], "action": action} for action in ("start", "return"))
    whose = {"route": route["number"], "crew": route["crew"], "worker": route["worker"]}
    stops: list[Document] = [first | {"minute": 0}, *route["stops"], last | {"minute": route["minutes"]}]
    for step, stop in enumerate(stops):
        yield (
            whose
            | {"step": step}
            | stop
            | {"minute": round(stop["minute"], 2)}
            | dict(zip("xy", stop["position"] or (), strict=False))
        )


def routes_sheet(plan: bytes | str) -> str:
    rows = [step for route in from_json(plan).get("routes", ()) for step in _steps(route)]
    return write_csv(
        [name for name in COLUMNS if name in ALWAYS or any(row.get(name) is not None for row in rows)], rows
    )


def _point(step: Document) -> list[float] | None:
    return step["position"] or (None if step["latitude"] is None else [step["longitude"], step["latitude"]])


def _feature(kind: str, coordinates: list | None, properties: Document) -> Document:
    return {
        "type": "Feature",
        "geometry": coordinates and {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }


def routes_as_geojson(plan: bytes | str) -> str:
    """A line for each route, and a point for each of its stops. What has no coordinates has no geometry."""
    features = []
    for route in from_json(plan).get("routes", ()):
        steps = list(_steps(route))
        line = list(filter(None, map(_point, steps)))
        about = {name: route[name] for name in ("crew", "worker", "minutes", "travel_minutes", "load")}
        features.append(_feature("LineString", line if len(line) > 1 else None, {"route": route["number"]} | about))
        features += [_feature("Point", _point(step), {name: step[name] for name in OF_A_STEP}) for step in steps[1:-1]]
    return to_json({"type": "FeatureCollection", "features": features}).decode()
