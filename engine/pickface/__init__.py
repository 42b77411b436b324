"""Which pick faces to refill. The names in `__all__` are the stable Python interface."""

import importlib
from typing import TYPE_CHECKING, Any

from pickface.runtime.collector import collector_paused

if TYPE_CHECKING:
    from pickface.questions.capacities.sizing import size_faces
    from pickface.questions.crew.sizing import size_crew
    from pickface.questions.decide.planning import decide
    from pickface.questions.forecast.days import forecast
    from pickface.questions.levels.setting import set_policy
    from pickface.questions.simulate import simulate
    from pickface.runtime.errors import InputError
    from pickface.schema.capacities import CapacityRequest, CapacityResult
    from pickface.schema.decide import DecideRequest, DecideResult
    from pickface.schema.forecasts import ForecastRequest, ForecastResult
    from pickface.schema.policies import PolicyRequest, PolicyResult
    from pickface.schema.simulation import SimulationRequest, SimulationResult
    from pickface.schema.staffing import StaffingRequest, StaffingResult

__all__ = [
    "CapacityRequest",
    "CapacityResult",
    "DecideRequest",
    "DecideResult",
    "ForecastRequest",
    "ForecastResult",
    "InputError",
    "PolicyRequest",
    "PolicyResult",
    "SimulationRequest",
    "SimulationResult",
    "StaffingRequest",
    "StaffingResult",
    "decide",
    "forecast",
    "set_policy",
    "simulate",
    "size_crew",
    "size_faces",
]

_NAMES_IN = {
    "questions.capacities.sizing": ("size_faces",),
    "questions.crew.sizing": ("size_crew",),
    "questions.decide.planning": ("decide",),
    "questions.forecast.days": ("forecast",),
    "questions.levels.setting": ("set_policy",),
    "questions.simulate": ("simulate",),
    "runtime.errors": ("InputError",),
    "schema.capacities": ("CapacityRequest", "CapacityResult"),
    "schema.decide": ("DecideRequest", "DecideResult"),
    "schema.forecasts": ("ForecastRequest", "ForecastResult"),
    "schema.policies": ("PolicyRequest", "PolicyResult"),
    "schema.simulation": ("SimulationRequest", "SimulationResult"),
    "schema.staffing": ("StaffingRequest", "StaffingResult"),
}


def __getattr__(name: str) -> Any:
    """A name is imported when it is first used, so that a command loads no more of the engine than it needs."""
    for module, names in _NAMES_IN.items():
        if name in names:
            with collector_paused():
                return globals().setdefault(name, getattr(importlib.import_module(f"{__name__}.{module}"), name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
