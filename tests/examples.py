"""How many examples a property-based test draws."""

from hypothesis import HealthCheck, Phase, settings

USUAL, QUICK = 60, 6


def draw_examples(count):
    """The same ones in every run."""
    fixed = {"phases": [Phase.generate], "derandomize": True, "database": None, "deadline": None}
    settings.register_profile("seeded", max_examples=count, suppress_health_check=list(HealthCheck), **fixed)
    settings.load_profile("seeded")


def examples(count):
    """Settings for this many, or in the quick set for as small a share as the other tests get."""
    return settings(max_examples=max(count * settings().max_examples // USUAL, 2))
