"""Forgetting what is old. It goes by the server's clock, so that a mistyped date can erase nothing."""

import datetime
import time

import sqlalchemy as sql

from pickface.runtime import limits
from pickface_service.sites.site import DAY_SECONDS, Site, date_of
from pickface_service.sites.storage.tables import DEMAND, LEDGER, PLANS, RECORDS, TASKS


def sealed(site: Site) -> str:
    """Why nothing more is taken for a day."""
    return f"The site's records up to {date_of(site.row.sealed_day)} are no longer kept, so those days are closed"


def _last_old_day(site: Site, days: int) -> int:
    """The last of the ledger's days that lies so many back, where neither it nor an earlier one has changed since."""
    recent = sql.or_(
        LEDGER.c.changed_at >= time.time() - days * DAY_SECONDS,
        LEDGER.c.day >= datetime.date.today().toordinal() - days,
    )
    first_recent = site.one(site.select(LEDGER, LEDGER.c.day).where(recent).order_by(LEDGER.c.day))
    old = site.select(LEDGER, sql.func.max(LEDGER.c.day))
    return site.one(old.where(LEDGER.c.day < first_recent) if first_recent else old) or 0


def apply(site: Site) -> None:
    """It is done when a site is sent something, and never holds up a plan."""
    if (day := _last_old_day(site, site.retention.record_days)) > site.row.sealed_day:
        site.remove(RECORDS, RECORDS.c.day <= day)
        site.change(LEDGER, LEDGER.c.day > site.row.sealed_day, LEDGER.c.day <= day, entries=None)
        site.set(sealed_day=day)
    days = site.retention.plan_days
    site.remove(LEDGER, LEDGER.c.day < min(_last_old_day(site, days), site.row.sealed_day))
    site.remove(DEMAND, DEMAND.c.day < site.row.sealed_day - limits.HISTORY_DAYS)
    plans = site.select(PLANS, PLANS.c.number, PLANS.c.made_at).order_by(PLANS.c.number)
    while (oldest := site.first(plans)) and oldest.made_at < time.time() - days * DAY_SECONDS:
        site.remove(TASKS, TASKS.c.plan == oldest.number)
        site.remove(PLANS, PLANS.c.number == oldest.number)
