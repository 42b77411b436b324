"""Every kind of notice that a connector gives."""

from pickface.runtime.notices import NoticeKind


class Note(NoticeKind):
    FACES_LEFT_OUT = "These {rules} are left out, as {why}"
    OWN_PLANNER = (
        "{system}'s own planner proposes transfers for these skus. They are not counted, and accepting them beside "
        "this plan would overfill the faces"
    )
    OWN_SCHEDULER = (
        "Odoo also restocks these skus by itself, whatever the crew can do",
        "",
        "Its transfers are counted. To leave the choice to pickface, set the trigger of their rules to Manual",
    )
    EXPIRED_ON_FACES = "Expired lots take up room on the faces of these skus", "", "Scrap them, or move them away"
    TRANSFERS_OVERDUE = (
        "Overdue transfers to the faces of these skus have no stock reserved, and are not counted. "
        "Cancel them in {system}, or give them a new date"
    )
    SETTINGS_WITHOUT_FACE = "These skus of the settings have no face", "items.sku"
    SEVERAL_CREWS = "These skus have faces of several crews, and go to that of the first", "crews"
    GUESSED_DEMAND = (
        "These skus have no picks yet, so their minimum is taken as {days} days of demand",
        "items.daily_demand",
        "If you know better, give their daily_demand in --settings",
    )
    CLOSED_TODAY = "The site is closed today, so no restock is planned", "closed_dates"
    PARTS_OF_A_UNIT = "{what} count parts of a unit for these skus"
    LEVELS_KEPT = "These skus have no picks, and keep their levels"
    TASKS_WAITING = "These tasks wait, {why}"
    TASKS_WITHDRAWN = (
        "Somebody has withdrawn these tasks, or put them off. Their products get no other while they are open, "
        "and none on the day that they were made for"
    )
    TASKS_CANCELLED = "These tasks of today were cancelled, and their products get no other before tomorrow"
    TASKS_OF_OTHERS = (
        "Another login made these unfinished tasks, so they count and are left as they are",
        "",
        "Finish or cancel them",
    )
    TASKS_UNFINISHED = "A run that was cut short left {tasks:,} unfinished tasks", "", "--apply finishes them"
