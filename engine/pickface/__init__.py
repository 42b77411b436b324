"""Which pick faces to refill this morning. The names in `__all__` are the stable Python interface."""

from pickface.errors import InputError
from pickface.planning import decide
from pickface.schema.decide import DecideRequest, DecideResult
from pickface.schema.simulation import SimulationRequest, SimulationResult
from pickface.simulation.simulating import simulate

__all__ = ["DecideRequest", "DecideResult", "InputError", "SimulationRequest", "SimulationResult", "decide", "simulate"]
