"""The words that requests and results share with the engine."""

from typing import Literal

Metric = Literal["straight", "aisles"]
Sampling = Literal["random", "percentile", "priority"]
Selection = Literal["random", "lowest_stock", "lowest_fill", "lowest_after_demand", "cheapest"]
ShortFirst = Literal["lowest_ratio", "cheapest", "most_saved"]
SetShape = Literal["box", "ball", "budget"]
Termination = Literal["optimal", "time_limit", "heuristic"]
