"""A record may have no position. Then it has no geometry, and its pairs have no distance."""

from alembic import op
from sqlalchemy import BigInteger, Column

revision = "0003"
down_revision = "0002"

OPTIONAL = {
    "entity": ("geom", "lon", "lat"),
    "former_place": ("lon", "lat"),
    "member": ("geom",),
    "pair": ("distance",),
    "pair_line": ("distance", "geom"),
    "place": ("point_source", "geom"),
}


def upgrade() -> None:
    for table, columns in OPTIONAL.items():
        for column in columns:
            op.alter_column(table, column, nullable=True, schema="quadsky")
    op.add_column("pair", Column("more_findings", BigInteger), schema="quadsky")  # bits 64 and up
