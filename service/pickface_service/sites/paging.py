"""A long list, a page at a time."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sql

from pickface_service.sites.site import Site


def page_of(
    site: Site, query: sql.Select[Any], order: Sequence[Any], offset: int, limit: int
) -> tuple[list[Any], dict[str, Any]]:
    """The rows, and the fields `total` and `next_offset`."""
    total = site.one(query.with_only_columns(sql.func.count()))
    rows = site.all(query.order_by(*order).offset(offset).limit(limit))
    return rows, {"total": total, "next_offset": offset + limit if offset + limit < total else None}
