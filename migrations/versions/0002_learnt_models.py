"""A linkage keeps the sentences that explain its stored pairs."""

import json

from alembic import op
from sqlalchemy import Column
from sqlalchemy.dialects.postgresql import JSONB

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


def upgrade() -> None:
    op.add_column("linkage", Column("sentences", JSONB), schema="quadsky")
    op.execute("DROP FUNCTION IF EXISTS quadsky._findings()")
    said = json.dumps([{"bit": bit, "says": says} for bit, says in enumerate(SENTENCES, 2)])
    op.execute(f"UPDATE quadsky.linkage SET sentences = $json${said}$json$".replace(":", "\\:"))
