"""Which columns of several inputs hold the same thing."""

from collections.abc import Sequence

from quadsky_db.answers.input_rows import Rows
from quadsky_db.outputs.formats.table import free_name
from quadsky_db.readers.cell_values import key

_FIELDS = ("name", "address", "postcode", "categories", "phone", "website", "brand")


def field_of(rows: Rows, column: str) -> str | None:
    """The field that this column holds by itself."""
    return next((field for field in _FIELDS if rows.mapping.get(field) == [column]), None)


def aligned(inputs: Sequence[Rows]) -> dict[str, dict[int, str]]:
    """Under its first name, each column in each input that has it: as the same field, or with the same heading.

    Ids and positions are left out, since each input has its own.
    """
    found: dict[str, dict[int, str]] = {}
    known: dict[tuple[str, str | None], str] = {}
    for n, rows in enumerate(inputs):
        own_id = [column for column in rows.mapping.get("id", ()) if not field_of(rows, column)]
        columns = [column for column in rows.columns if column not in (*own_id, *rows.location_columns)]
        chosen: dict[str, str] = {}
        for column in sorted(columns, key=lambda column: not field_of(rows, column)):
            keys = [("field", field_of(rows, column)), ("heading", key(column) or column)]
            if names := [
                known[each] for each in keys if each[1] and each in known and known[each] not in chosen.values()
            ]:
                chosen[column] = names[0]
        for column in columns:
            name = chosen.get(column) or free_name(column, found)
            found.setdefault(name, {})[n] = column
            known.setdefault(("field", field_of(rows, column)), name)
            known.setdefault(("heading", key(column) or column), name)
    return found
