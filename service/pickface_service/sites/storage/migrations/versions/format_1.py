"""The first tables. A migration that has been released is never edited."""

import sqlalchemy as sa
from alembic import op

revision, down_revision = "1", None
KEY = sa.String().with_variant(sa.String(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "sites",
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("id", KEY, nullable=False),
        sa.Column("version", KEY, nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("made_at", sa.Double(), nullable=False),
        sa.Column("changed_at", sa.Double(), nullable=False),
        sa.Column("item_count", sa.Integer(), nullable=False),
        sa.Column("stated_day", sa.Integer(), nullable=True),
        sa.Column("passing_day", sa.Integer(), nullable=True),
        sa.Column("passing_wave", sa.Integer(), nullable=True),
        sa.Column("terms_day", sa.Integer(), nullable=True),
        sa.Column("first_count_day", sa.Integer(), nullable=True),
        sa.Column("sealed_day", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("number"),
        sa.UniqueConstraint("id"),
    )
    op.create_table(
        "definitions",
        sa.Column("site", sa.Integer(), nullable=False),
        sa.Column("part", KEY, nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["site"], ["sites.number"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("site", "part"),
    )
    op.create_table(
        "demand",
        sa.Column("site", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("has_picks", sa.Boolean(), nullable=False),
        sa.Column("stated", sa.LargeBinary(), nullable=True),
        sa.Column("recorded", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(["site"], ["sites.number"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("site", "day"),
    )
    op.create_table(
        "ledger",
        sa.Column("site", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("changed_at", sa.Double(), nullable=False),
        sa.Column("has_restocks", sa.Boolean(), nullable=False),
        sa.Column("books", sa.LargeBinary(), nullable=True),
        sa.Column("entries", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(["site"], ["sites.number"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("site", "day"),
    )
    op.create_table(
        "plans",
        sa.Column("site", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("id", KEY, nullable=False),
        sa.Column("made_at", sa.Double(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("wave", sa.Integer(), nullable=False),
        sa.Column("second", sa.Integer(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("question", KEY, nullable=False),
        sa.Column("retry_key", KEY, nullable=True),
        sa.Column("task_count", sa.Integer(), nullable=False),
        sa.Column("flex_workers", sa.Text(), nullable=False),
        sa.Column("cost", sa.Double(), nullable=False),
        sa.Column("expected", sa.LargeBinary(), nullable=False),
        sa.Column("answer", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["site"], ["sites.number"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("site", "number"),
    )
    op.create_index("plans_by_day", "plans", ["site", "day"], unique=False)
    op.create_table(
        "records",
        sa.Column("site", sa.Integer(), nullable=False),
        sa.Column("id", KEY, nullable=False),
        sa.Column("sent", sa.Text(), nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("second", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Integer(), nullable=False),
        sa.Column("any_face", sa.Boolean(), nullable=False),
        sa.Column("face", sa.Integer(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("task", KEY, nullable=True),
        sa.ForeignKeyConstraint(["site"], ["sites.number"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("site", "id"),
    )
    op.create_index("records_by_day", "records", ["site", "day", "kind"], unique=False)
    op.create_index(
        "records_by_task",
        "records",
        ["site", "task"],
        unique=False,
        sqlite_where=sa.text("task IS NOT NULL"),
        postgresql_where=sa.text("task IS NOT NULL"),
    )
    op.create_table(
        "tasks",
        sa.Column("site", sa.Integer(), nullable=False),
        sa.Column("id", KEY, nullable=False),
        sa.Column("plan", sa.Integer(), nullable=False),
        sa.Column("priority", sa.Integer(), nullable=False),
        sa.Column("status", KEY, nullable=False),
        sa.Column("day", sa.Integer(), nullable=False),
        sa.Column("wave", sa.Integer(), nullable=False),
        sa.Column("face", sa.Integer(), nullable=False),
        sa.Column("quantity", sa.Double(), nullable=False),
        sa.Column("due_day", sa.Integer(), nullable=False),
        sa.Column("due_second", sa.Integer(), nullable=True),
        sa.Column("landed_day", sa.Integer(), nullable=True),
        sa.Column("landed_second", sa.Integer(), nullable=True),
        sa.Column("moved", sa.Double(), nullable=True),
        sa.Column("booked", sa.Boolean(), nullable=False),
        sa.Column("line", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["site"], ["sites.number"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("site", "id"),
    )
    op.create_index("tasks_by_plan", "tasks", ["site", "plan"], unique=False)
    op.create_index("tasks_by_status", "tasks", ["site", "status", "landed_day"], unique=False)
