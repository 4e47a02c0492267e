"""A view as a table, streamed from the database to a file."""

import json
from collections.abc import Iterator

from quadsky_db.datatypes.summaries import RunSummary
from quadsky_db.outputs.formats.table import Decimals, Table, free_name
from quadsky_db.outputs.writing import Destination, ending, write
from quadsky_db.store.database import Database, Row, query
from quadsky_db.store.sources.value_types import restored

COLUMNS = {
    "links": "source_a id_a source_b id_b level probability distance place_id name_a name_b",
    "places": "place_id name address entities sources name_source address_source point_source lon lat",
    "entities": "source source_id place_id",
    "changes": "run_id happened_at kind change place_id other_place_id source_a id_a source_b id_b",
    "decisions": "source_a id_a source_b id_b match decided_by decided_at name_a lon_a lat_a name_b lon_b lat_b",
}
KINDS = dict.fromkeys(("level", "place_id", "other_place_id", "entities", "run_id", "match"), "int64") | dict.fromkeys(
    ("probability", "distance", "lon", "lat", "lon_a", "lat_a", "lon_b", "lat_b"), "float64"
)
WITH_LINES = ("links", "decisions")


def export(db: Database, run: RunSummary, what: str, path: Destination) -> int:
    kinds = {column: KINDS.get(column, "string") for column in COLUMNS[what].split()}
    batches = db.stream(query(f"export_{what}"), *([] if what == "decisions" else [run["linkage"]]))
    table = Table(what, kinds, None if what == "changes" else "LineString" if what in WITH_LINES else "Point", iter(()))
    if what == "entities":
        batches = _with_own_columns(db, run, table, batches, ending(path) in (".csv", ".xlsx"))
    table.batches = (
        ({column: [row.get(column) for row in rows] for column in table.kinds}, [row.get("geometry") for row in rows])
        for rows in batches
    )
    return write(table, path)


def _with_own_columns(
    db: Database, run: RunSummary, table: Table, batches: Iterator[list[Row]], is_flat: bool
) -> Iterator[list[Row]]:
    """The users' columns follow ours. One whose name is taken, in any case, gets a number."""
    sources = [source for source in db.run("sources") if source["source"] in run["sources"]]
    kinds = {} if is_flat else {row["key"]: row["kind"] for row in db.run("attribute_kinds", run["sources"])}
    exact = _exact_kinds(db, sources)
    readers = {column: "date" if kind == "date32" else "numeric" for column, kind in exact.items()}
    kinds |= exact
    taken = {*table.kinds, "fid", "geom", "geometry", "attributes", "quadsky_lon", "quadsky_lat"}
    names: dict[str, str] = {}
    widened_kinds = dict(table.kinds)
    for column in dict.fromkeys(column for source in sources for column in source["columns"]):
        names[column] = free_name(column, taken)
        taken.add(names[column])
        widened_kinds[names[column]] = kinds.get(column, "string")
    if is_flat:
        widened_kinds |= {"quadsky_lon": "float64", "quadsky_lat": "float64"}
    table.kinds = widened_kinds
    if db.value("has_shapes", run["linkage"]):
        table.geometry_type = "Unknown"

    def widened(row: Row) -> Row:
        row |= {"quadsky_lon": row.pop("lon"), "quadsky_lat": row.pop("lat")}
        for column, value in restored(json.loads(row.pop("attributes") or "{}"), readers).items():
            if column in names and value is not None:
                keep = isinstance(value, str) or table.kinds[names[column]] != "string"
                row[names[column]] = value if keep else json.dumps(value, ensure_ascii=False)
        return row

    return (list(map(widened, rows)) for rows in batches)


def _exact_kinds(db: Database, sources: list[Row]) -> dict[str, str | Decimals]:
    """Of the columns that hold dates or decimals in some source, and nothing else in any."""
    names = [source["source"] for source in sources]
    kinds: dict[str, str | Decimals] = {}
    for name in names:
        for column, kind in json.loads(db.run("source_facts", name)[0]["column_types"] or "{}").items():
            if kind == "date" and db.value("all_are_dates", names, column):
                kinds[column] = "date32"
            elif kind == "numeric" and (found := db.run("decimal_digits", names, column)[0])["are_numbers"]:
                kinds[column] = Decimals(found["whole"] + found["scale"], found["scale"])
    return kinds
