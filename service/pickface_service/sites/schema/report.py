"""Whether it worked."""

import datetime

from pickface.runtime.notices import NOTICES, WARNINGS, Notice, WithNotices
from pickface.schema.fields import Figure, Interval, Model, Share, Tally, about

EXPECTED = "What the plans expected. Null without a plan."
ACTUAL = "What happened. Null where the picks are unknown."
OWN_RULE = "Under the site's own min/max levels, on the same picks. Null without its current_policy."
PICKFACE = "Had pickface's plans been followed throughout, on the same picks. Null unless it is a trial."


class TaskCounts(Model):
    """Tasks, and the restocks that there were."""

    planned: Tally = about("Those proposed, but for any that another plan for the same day or wave replaced.", 40)
    done: Tally = about("Those of them that are done.", 37)
    failed: Tally = about("Those that failed.", 1)
    followed: Tally = about("Those that are done, or whose item was restocked that day.", 38)
    restocks: Tally = about("All the site's restocks, planned or not.", 41)


class Outcome(Model):
    """One figure, four ways."""

    expected: Figure | None = about(EXPECTED, 240.5)
    actual: Figure | None = about(ACTUAL, 252.0)
    own_rule: Figure | None = about(OWN_RULE, 281.0, None)
    pickface: Figure | None = about(PICKFACE, 244.0, None)


class Figures(Model):
    tasks: TaskCounts = about(
        "Planned and done.", {"planned": 40, "done": 37, "failed": 1, "followed": 38, "restocks": 41}
    )
    units_short: Outcome = about("Units that the faces lacked.", {"expected": 12.4, "actual": 15})
    cost: Outcome = about("In the site's unit of cost.", {"expected": 240.5, "actual": 252})


class DayReport(Figures):
    """One day, or at a site that is planned by the week, one week."""

    date: datetime.date = about("The day.", "2026-03-02")


class FaceReport(Figures):
    """One item over all the days. It has no wages, and no replay."""

    sku: str = about("The item's code.", "A-100")
    location: str | None = about("Where its first face is.", "01-02-03")


class Saving(Model):
    """One cost against another, day by day."""

    amount: float = about("The cost that was saved. Negative is a loss.", 812.0)
    interval: Interval | None = about(
        "Its 95% interval, from the weeks, or from shorter blocks under four. Null under five days.", [640.0, 984.0]
    )
    share: float | None = about("As a share of the cost compared with. Null if that is 0.", 0.11)


class Savings(Model):
    """Each is null where one of its two costs is."""

    actual_against_own_rule: Saving | None = about("What the site has saved against its own min/max.", None)
    pickface_against_actual: Saving | None = about("In a trial, what pickface would have saved.", None)
    pickface_against_own_rule: Saving | None = about("In a trial, the same with both sides replayed.", None)


class Ranges(Model):
    """How often a day's demand lay between the forecast's 10th and 90th percentiles. Up to 2,000 items a day count."""

    forecasts: Tally = about("Items times days that were judged.", 8400)
    held: Share | None = about("The share that lay within. Null without any.", 0.86)
    expected: Share | None = about("The share that should: over 0.8, as demand comes in whole units.", 0.87)
    above: Share | None = about("The share that lay above.", 0.08)


class Measured(Model):
    """A setting beside what the records show."""

    measured: Figure | None = about("From the records. Null without any.", 0.14)
    in_use: Figure = about("In the site's settings, as a mean over those that have their own.", 0.1)
    cases: Tally = about("The tasks or counts that it is measured on.", 310)


class Report(Figures, WithNotices):
    """Totals of units and costs leave out the days whose picks are unknown."""

    start: datetime.date | None = about("The first day. Null if there is nothing to report.", "2026-03-02")
    end: datetime.date | None = about("The last day.", "2026-03-29")
    savings: Savings = about(
        "The costs against each other.",
        dict.fromkeys(("actual_against_own_rule", "pickface_against_actual", "pickface_against_own_rule")),
    )
    ranges: Ranges = about(
        "Whether the forecast held.", {"forecasts": 0, "held": None, "expected": None, "above": None}
    )
    late_chance: Measured = about(
        "The share of done tasks that landed after their day or wave, or after most of their item's picks that day.",
        {"measured": 0.14, "in_use": 0.1, "cases": 310},
    )
    count_sd: Measured = about(
        "The root mean square of what count records differed from the books.",
        {"measured": 2.4, "in_use": 0, "cases": 75},
    )
    days: list[DayReport] = about("Each day with a pick, a restock or a plan.", [])
    worst: list[FaceReport] = about("The items whose shortages cost most, and then those that cost most in all.", [])
    notices: list[Notice] = NOTICES
    warnings: list[str] = WARNINGS
