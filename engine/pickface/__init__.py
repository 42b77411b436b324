"""Which pick faces to refill this morning. The names in `__all__` are the stable Python interface."""

from pickface.errors import InputError
from pickface.forecasting import forecast
from pickface.planning import decide
from pickface.policies.setting import set_policy
from pickface.schema.decide import DecideRequest, DecideResult
from pickface.schema.forecasts import ForecastRequest, ForecastResult
from pickface.schema.policies import PolicyRequest, PolicyResult
from pickface.schema.simulation import SimulationRequest, SimulationResult
from pickface.schema.staffing import StaffingRequest, StaffingResult
from pickface.simulation.simulating import simulate
from pickface.staffing.sizing import size_crew

__all__ = [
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
]
