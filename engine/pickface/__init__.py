"""Which pick faces to refill. The names in `__all__` are the stable Python interface."""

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
