"""Every kind of notice about a stored site."""

from pickface.runtime.notices import NoticeKind


class Note(NoticeKind):
    PICKS_MISSING = (
        "No pick is recorded for these days, so the stock may be lower than it is taken for",
        "records",
        "Send their records, or list them in closed_dates",
    )
    SOURCES_LAPSED = (
        "These items' stock in bulk was stated for another day, so their tasks do not say where to fetch it",
        "warehouse.items.sources",
        "State their sources each day",
    )
    TASKS_OVERDUE = (
        "These skus have a task that was due on an earlier day and is still started, so it counts as on its way",
        "status",
        "Mark it as done or failed",
    )
    OLD_EXPORT = "This export is for {day}, and the site has one for {latest}. Only its picks and its counts were taken"
    SHORT_HISTORY = (
        "This site is new, and its history has under a week, so its forecast is weak",
        "",
        "Check its id, or import a longer history",
    )
    DAYS_MISSED = "No export has the picks of these days", "", "If the site picked then, import those days too"
    DAY_BEGUN = (
        "The export has only a few picks of {day}, so that day is taken to have just begun, and is planned",
        "date",
        "If it is over, set date",
    )
    NO_NEW_DAY = (
        "The stock has changed and the picks have no new day, so {day} is planned again",
        "",
        "Check the demand file",
    )
    SAME_STOCK = "No face's stock differs from the last export, although there were picks", "", "Check the faces file"
    NOT_IN_THE_EXPORT = (
        "The site has these skus and this export lacks them, so they get no task on {day}",
        "",
        "If they are gone for good, remove them from the site",
    )
    NOTHING_TO_REPORT = "No day from the site's first count on has a pick, a restock or a plan"
    DAYS_WITHOUT_PICKS = "The picks of these days are unknown, so the totals leave them out"
    DAYS_WITHOUT_PLAN = "Only {planned:,} of the {days:,} days had a plan, so what was expected covers only those"
    RESTOCKS_INFERRED = (
        "{count:,} restocks have no record, and were inferred from stock that had risen. They are taken to have come "
        "before the picks"
    )
    SETTINGS_CHANGED = (
        "The site's costs, crew, capacities or own levels last changed on {day}. Earlier days are charged and replayed "
        "with the present ones",
        "start",
        "For a fair comparison, start the report on that day",
    )
    NO_OWN_RULE = (
        "The site's own min/max levels are not known, so nothing is compared with them",
        "current_policy",
        "Give its faces file a column min, or set current_policy",
    )
    TRIAL_LEFT_OUT = (
        "A trial of {items:,} items over {days:,} days takes a while, and was left out",
        "trial",
        "Ask for it",
    )
