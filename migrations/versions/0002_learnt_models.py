"""What a linkage learns, what explains its pairs, what each run changed, and what follows a record."""

import json
from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Column, DateTime, Double, ForeignKey, Integer, SmallInteger, Text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

revision = "0002"
down_revision = "0001"

# What the bits of pair.findings, from bit 2 up, mean in a result of version 0.1.0.
SENTENCES = (
    "For: the names are the same, apart from case, accents, word order and legal forms.",
    "For: one name is contained in the other.",
    "Against: each name has words that the other lacks.",
    "For: the names are spelt much alike.",
    "For: one name is the initials of the other.",
    "Against: the names hold different numbers or letters.",
    "Against: the branches have different numbers or letters.",
    "Against: one says that it is inside the other.",
    "Against: the names state different kinds of place.",
    "Against: one looks like a facility of the other, such as its car park or gym.",
    "Against: other records nearby have this name too.",
    "For: the categories agree.",
    "Against: the categories are unrelated.",
    "For: they have the same phone number, which few other records have.",
    "Against: the phone numbers differ.",
    "For: they have the same website, which few other records have.",
    "Against: the websites differ.",
    "For: street and house number agree.",
    "Against: the streets differ.",
    "Against: the house numbers differ.",
    "Against: the units differ.",
    "Against: two streets on exactly one point suggest a geocoder's stand-in position.",
    "Against: both come from one source, where duplicates seldom lie apart.",
    "Against: the names hold opposite words, such as east and west.",
    "Against: each name has characters that the other lacks.",
    "Against: the names end in different branches or remarks.",
    "A name is missing, so the rest must decide.",
    "Against: one is a much larger area than the other, and they are not named alike.",
)


def table_of_linkage(table: str, *keys: str, nullable: tuple[str, ...] = (), **kinds: Any) -> None:
    op.create_table(
        table,
        Column("linkage", Text, ForeignKey("quadsky.linkage.linkage", ondelete="CASCADE"), primary_key=True),
        *(Column(key, Text, primary_key=True) for key in keys),
        *(Column(column, kind, nullable=column in nullable) for column, kind in kinds.items()),
        schema="quadsky",
    )


def add_columns(table: str, **kinds: Any) -> None:
    for name, kind in kinds.items():
        op.add_column(table, Column(name, kind), schema="quadsky")


def changes() -> None:
    """A row holds a batch of one run's changes of one sort, since a first run has as many as it has records."""
    op.create_table(
        "change",
        Column("change_id", BigInteger, primary_key=True),
        Column("linkage", Text, ForeignKey("quadsky.linkage.linkage", ondelete="CASCADE"), nullable=False),
        Column("run_id", BigInteger, nullable=False),
        *(Column(name, Text, nullable=False) for name in ("kind", "change")),
        *(Column(name, ARRAY(Integer)) for name in ("place_ids", "other_place_ids")),
        *(Column(name, ARRAY(Text)) for name in ("sources_a", "ids_a", "sources_b", "ids_b")),
        schema="quadsky",
    )
    for name in ("place_ids", "ids_a", "ids_b"):  # compressing these takes long and saves little
        op.execute(f"ALTER TABLE quadsky.change ALTER {name} SET STORAGE EXTERNAL")


def decisions() -> None:
    """A decision remembers its records' names and positions, to find them under other ids."""
    for side in "ab":
        add_columns("decision", **{f"name_{side}": Text, f"lon_{side}": Double, f"lat_{side}": Double})
        op.execute(
            f"""UPDATE quadsky.decision SET (name_{side}, lon_{side}, lat_{side}) = (name, lon, lat) FROM quadsky.entity
                WHERE (source, source_id) = (source_{side}, id_{side})"""
        )
    op.execute("ALTER TABLE quadsky.decision ADD fid serial")


def upgrade() -> None:
    add_columns("entity", brand=Text)
    add_columns("linkage", sentences=JSONB, source_order=ARRAY(Text))
    add_columns("pair", weights=ARRAY(SmallInteger))
    add_columns("run", matched=JSONB, learnt=ARRAY(Text), learnt_because=Text)
    table_of_linkage(
        "model",
        version=Text,
        settings_digest=BigInteger,
        learnt_at=DateTime(timezone=True),
        new_records=BigInteger,
        parameters=JSONB,
    )
    table_of_linkage(
        "former_place", "source", "source_id", nullable=("name",), place_id=Integer, name=Text, lon=Double, lat=Double
    )
    add_columns("schedule", scheduled_in=Text, claimed_at=DateTime(timezone=True))
    op.execute(
        "UPDATE quadsky.schedule SET scheduled_in = concat(current_database(), chr(58), current_setting('port'))"
    )
    for table in ("block", "pair", "pair_line", "member", "place"):  # it costs a write next to nothing
        op.execute(
            f"CREATE INDEX {table}_linkage_idx ON quadsky.{table} USING brin (linkage) WITH (autosummarize = on)"
        )
    changes()
    decisions()
    op.execute("DROP FUNCTION IF EXISTS quadsky._findings(), quadsky._cron_command(text)")
    said = json.dumps([{"bit": bit, "says": says} for bit, says in enumerate(SENTENCES, 2)])
    # Every run of these linkages has equalled a first run, and goes on doing so.
    change = f"""sentences = $json${said}$json$, settings = settings || '{{"relearn": "always"}}'"""
    op.execute(f"UPDATE quadsky.linkage SET {change}".replace(":", "\\:"))
