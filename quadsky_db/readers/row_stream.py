"""Clean an input's rows one by one, and tell what only the whole shows: totals, swapped axes and closed places."""

import re
from collections.abc import Iterator

from quadsky_db.entities import Entity, Rejected
from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import BadRow, as_typed
from quadsky_db.readers.columns.closures import closure_tests
from quadsky_db.readers.columns.column_mapping import LOCATION
from quadsky_db.readers.columns.known_headings import from_osm
from quadsky_db.readers.osm.tags import may_go_unnamed
from quadsky_db.readers.positions.area import Area
from quadsky_db.readers.positions.coordinates import OffEarth
from quadsky_db.readers.positions.systems import Position, centre_of
from quadsky_db.readers.raw_table import Request, Row, Table, listing
from quadsky_db.readers.row_cleaner import TOTALS_ROW, Cleaner, is_word_for_total, says_total
from quadsky_db.readers.schema_detection import DetectedSchema
from quadsky_db.wording import counted

SUM_TOLERANCE = 0.01  # degrees by which a row of totals may be off the sum of the others
_WHOLE_PART = re.compile(r"[-+]?(\d{1,9})")
_GROUPING = re.compile(r"['’\s](?=\d{3})|[.,](?=\d{3}[.,])")  # between thousands, as in 2'600'100


def clean(
    table: Table, detected: DetectedSchema, request: Request, faults: dict[str, str]
) -> Iterator[Entity | Rejected]:
    rows, cleaner = table.rows, detected.cleaner
    # Exports of OpenStreetMap are full of benches and bins, which would only slow the search down.
    needed = cleaner.columns["name"] if table.geometry is not None and from_osm(table.columns) else None
    # One with no column of kinds is of a single kind, which was asked for.
    needed = needed and cleaner.columns["categories"] and needed + cleaner.columns["brand"]
    if cleaner.projected and cleaner.lon and cleaner.lat:
        rows = _watch_for_degrees(rows, cleaner.lon, cleaner.lat, request)
    west, east, south, north = mirrored(detected.positions)
    closures = closure_tests(table.columns).items()
    swapped = _Tally()
    closed = _Tally()
    unplaced = 0
    clean = cleaner.clean
    nameless = False
    named = False
    lons = 0.0
    lats = 0.0
    count = 0

    for number, values, geometry in rows:
        unnamed = needed and not any(as_typed(values.get(name)) for name in needed)
        if unnamed and not isinstance(geometry, BadRow) and not may_go_unnamed(values):
            yield cleaner.reject(number, values, "OpenStreetMap feature with no name")
            continue
        if closures and (marks := [column for column, test in closures if test(values.get(column))]):
            closed.add(marks[0])
            if request.options.skip_closed:
                yield cleaner.reject(number, values, "marked as closed")
                continue
        try:
            row = clean(number, values, geometry)
        except BadRow as bad:
            reason = bad.reason
            if isinstance(bad, OffEarth) and west < bad.x < east and south < bad.y < north:
                swapped.add(f"{table.unit} {number}")
                reason = "axes look swapped"
            elif (
                isinstance(bad, OffEarth)
                and count > 1
                and (says_total(values) or abs(bad.x - lons) + abs(bad.y - lats) < 2 * SUM_TOLERANCE)
            ):
                reason = TOTALS_ROW
            else:
                fault = f"{request.label}, {table.unit} {number}: {bad.detail}."
                if not request.options.skip_bad_rows:
                    raise InputError(f"{fault} --skip-bad-rows sets such rows aside.") from None
                faults.setdefault(reason, fault)
            row = cleaner.reject(number, values, reason)
        if type(row) is Entity and (row.lon is None or row.lat is None):
            if row.address is None and row.name is not None and number > 1 and is_word_for_total(row.name):
                row = cleaner.reject(number, values, TOTALS_ROW)
            else:
                unplaced += 1
        elif type(row) is Entity:
            assert row.lon is not None and row.lat is not None
            lon, lat = row.lon, row.lat
            if max(abs(lon - lons), abs(lat - lats)) < SUM_TOLERANCE and count > 1 and says_total(values):
                yield cleaner.reject(number, values, TOTALS_ROW)
                continue
            if west < lon < east and south < lat < north:
                swapped.add(f"{table.unit} {number}")
            lons = lons + lon
            lats = lats + lat
            count = count + 1
            if not named:
                nameless = True
                named = row.name is not None
        yield row

    if nameless and not named and cleaner.columns["name"]:
        request.warn(
            f"no row has a name in {listing(cleaner.columns['name'])}. Choose a column with --map name=COLUMN."
        )
    if unplaced and (table.geometry is not None or any(cleaner.columns[field] for field in LOCATION)):
        request.warn(unplaced_rows(unplaced))
    if swapped.count:
        request.warn(
            f"longitude and latitude look swapped in {counted(swapped.count, 'row')}, first in {swapped.first}: "
            "the other way round they would lie among the rest. Correct them, or they will match nothing."
        )
    if closed.count and not request.options.skip_closed:
        request.warn(
            f"{counted(closed.count, 'place')} marked as closed, in {closed.first}. --skip-closed leaves such out."
        )


def unplaced_rows(count: int) -> str:
    return f"{counted(count, 'row')} with no position, or with (0, 0): linked by name, address and contacts alone."


def within(box: Area, rows: Iterator[Row], cleaner: Cleaner, request: Request) -> Iterator[Row]:
    """The rows whose point lies in a box, and faulty ones. The others may be millions, and are only counted."""
    for row in rows:
        try:
            location = cleaner.locate(row[1], row[2])
        except BadRow:
            yield row
            continue
        if location and box.meets(*location[:2] * 2):
            yield row
        else:
            request.left_out["outside --bbox"] += 1
    for why, count in request.left_out.items():
        request.warn(f"rows left out as {why}: {count:,}.")


class _Tally:
    count, first = 0, ""

    def add(self, where: str) -> None:
        self.count, self.first = self.count + 1, self.first or where


def mirrored(positions: list[Position]) -> tuple[float, float, float, float]:
    """The box in which rows would lie with their axes swapped; an empty one if that is not far from the rest."""
    if len(positions) < 3:
        return 0, 0, 0, 0
    lon, lat = centre_of(positions)
    spreads = sorted(max(abs(x - lon), abs(y - lat)) for x, y in positions)
    reach = max(1.0, 4 * spreads[len(spreads) // 2])
    return (lat - reach, lat + reach, lon - reach, lon + reach) if abs(lon - lat) > 2 * reach else (0, 0, 0, 0)


def _watch_for_degrees(rows: Iterator[Row], lon: str, lat: str, request: Request) -> Iterator[Row]:
    """Warn where a projected system is given for numbers that all fit in degrees."""
    small = large = False
    for row in rows:
        if not large:
            sizes = [_WHOLE_PART.match(_GROUPING.sub("", as_typed(row[1].get(column)))) for column in (lon, lat)]
            large = any(size and int(size[1]) > 180 for size in sizes)
            small = small or any(sizes)
        yield row
    if small and not large:
        request.warn(f"{lon} and {lat} look like degrees, but --crs says that they are projected. Try without --crs.")
