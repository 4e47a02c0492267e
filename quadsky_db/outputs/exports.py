"""Links, entities or places as a table, streamed from the database to a file."""

import csv
import json
import re
from pathlib import Path
from typing import Any

from quadsky_db.errors import InputError
from quadsky_db.outputs.files import atomic
from quadsky_db.outputs.table import Table
from quadsky_db.store.database import Database, Row, query

COLUMNS = {
    "links": "source_a id_a source_b id_b level probability distance place_id name_a name_b",
    "places": "place_id name address entities sources name_source address_source point_source lon lat",
    "entities": "source source_id place_id",
}
KINDS = dict.fromkeys(("level", "place_id", "entities"), "int64") | dict.fromkeys(
    ("probability", "distance", "lon", "lat"), "float64"
)
IDS = ("id_a", "id_b", "source_id")
_FORMULA = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_NUMBER = re.compile(r"-\d+([.,]\d+)?([eE][-+]?\d+)?")
_PLAIN_ID = re.compile(r"-[\w.-]*")  # ids must join back to the input, and such a one can call nothing


def export(db: Database, run: dict[str, Any], what: str, path: Path) -> int:
    if what not in COLUMNS:
        raise InputError(f"There is no export of {what!r}. There are: {', '.join(COLUMNS)}.")
    kinds = {column: KINDS.get(column, "string") for column in COLUMNS[what].split()}
    batches = db.stream(query(f"export_{what}"), run["linkage"])
    table = Table(what, kinds, "LineString" if what == "links" else "Point", batches)
    as_csv = path.suffix.lower() == ".csv"
    if what == "entities":
        _add_own_columns(db, run, table, as_csv)
    with atomic(path) as draft:
        if as_csv:
            _write_csv(table, draft)
        else:
            from quadsky_db.outputs import spatial

            spatial.write(table, draft)
    return table.count


def _add_own_columns(db: Database, run: dict[str, Any], table: Table, as_csv: bool) -> None:
    """The users' columns follow ours. One whose name is taken, in any case, gets a number."""
    sources = [source for source in db.run("sources") if source["source"] in run["sources"]]
    kinds = {} if as_csv else {row["key"]: row["kind"] for row in db.run("attribute_kinds", run["sources"])}
    taken = {*table.kinds, "fid", "geom", "geometry", "attributes", "quadsky_lon", "quadsky_lat"}
    names: dict[str, str] = {}
    for column in dict.fromkeys(column for source in sources for column in source["columns"]):
        names[column] = next(
            n for k in range(1, len(taken) + 2) if (n := f"{column}_{k}" if k > 1 else column).lower() not in taken
        )
        taken.add(names[column].lower())
        table.kinds[names[column]] = kinds.get(column, "string")
    if as_csv:
        table.kinds |= {"quadsky_lon": "float64", "quadsky_lat": "float64"}
    if db.value("has_shapes", run["linkage"]):
        table.geometry_type = "Unknown"

    def widened(row: Row) -> Row:
        row |= {"quadsky_lon": row.pop("lon"), "quadsky_lat": row.pop("lat")}
        for column, value in json.loads(row.pop("attributes") or "{}").items():
            if column in names and value is not None:
                keep = isinstance(value, str) or table.kinds[names[column]] != "string"
                row[names[column]] = value if keep else json.dumps(value, ensure_ascii=False)
        return row

    table.batches = (list(map(widened, rows)) for rows in table.batches)


def _write_csv(table: Table, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_as_text(column, "") for column in table.kinds)
        for rows in table.batches:
            writer.writerows([_as_text(row.get(column), column) for column in table.kinds] for row in rows)
            table.count += len(rows)


def _as_text(value: Any, column: str) -> Any:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    if not isinstance(value, str) or not _FORMULA.match(value) or _NUMBER.fullmatch(value):
        return value
    return value if column in IDS and _PLAIN_ID.fullmatch(value) else "'" + value
