"""How many examples a property-based test draws."""

from hypothesis import HealthCheck, Phase, settings

USUAL, AMONG_ALL, QUICK = 60, 30, 6  # For a test that is named, in a run of all tests, and in the quick set.


def draw_examples(count):
    """The same ones in every run."""
    fixed = {"phases": [Phase.generate], "derandomize": True, "database": None, "deadline": None}
    settings.register_profile("seeded", max_examples=count, suppress_health_check=list(HealthCheck), **fixed)
    settings.load_profile("seeded")


def examples(count):
    """Settings for this many, or for as small a share of them as the other tests get."""
    return settings(max_examples=max(count * settings().max_examples // USUAL, 2))
