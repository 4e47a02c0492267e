"""Settle from an input's first rows how all of them are read: the columns, the reference system and the area."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import BadRow
from quadsky_db.readers.columns import axes, nested_paths
from quadsky_db.readers.columns.column_mapping import LOCATION, NO_NAME, NO_POSITION, holds_places, recognise
from quadsky_db.readers.columns.doubts import Doubts
from quadsky_db.readers.columns.first_rows import Sample, first_rows
from quadsky_db.readers.positions.projection import FRACTIONS, Projection, projection
from quadsky_db.readers.positions.systems import Position, UnknownSystem, centre_of, fraction_of
from quadsky_db.readers.raw_table import Request, Row, Table
from quadsky_db.readers.row_cleaner import ON_NULL_ISLAND, Cleaner

FAR_FROM_NULL_ISLAND = 1  # degrees, as no made-up data is
NEAR_NULL_ISLAND = 0.01  # where degrees land that were taken for the metres of a projection


@dataclass
class DetectedSchema:
    mapping: dict[str, list[str]]
    cleaner: Cleaner
    examples: dict[str, str]
    positions: list[Position]  # of some rows, in degrees


def detect_schema(table: Table, request: Request) -> DetectedSchema:
    """The table gains a column for each path that a field is read from."""
    head = first_rows(table)
    crs = request.options.crs
    sample = Sample(table.columns, [values for _, values, own in head if not isinstance(own, BadRow)])
    doubts = Doubts(request.label, request.warn, request.options.source)
    overrides = {**table.defaults, **request.mapping}
    if overrides.get("geometry") == [table.geometry]:
        del overrides["geometry"]
    own = [
        found
        for _, _, shape in head[:: len(head) // 50 + 1]
        if (found := axes.position_of(shape) if isinstance(shape, bytes | dict) else None)
    ]
    by_columns = any(overrides.get(field) for field in LOCATION)
    if table.geometry is not None and sample.rows and not by_columns and crs is None:
        # A geometry that is empty throughout, or projected in no stated system, gives way to columns of degrees.
        is_useless = not any(shape for _, _, shape in head) or (table.crs is None and _are_projected(own))
        if by_columns := is_useless and holds_places(sample, overrides, False)[0]:
            request.warn("its geometry is empty or in no known system, so positions are read from its columns.")
    if by_columns and table.geometry is not None:
        table.rows = ((n, values, shape if isinstance(shape, BadRow) else None) for n, values, shape in table.rows)
    try:
        system = projection(crs if crs is not None or by_columns else table.crs)
    except InputError as error:
        raise InputError(f"{request.label}: {error}") from None
    if crs is not None and table.crs is not None and not by_columns:
        request.warn(f"--crs {crs} takes the place of the reference system that the input declares.")

    has_geometry = table.geometry is not None and not by_columns
    mapping, guessed = recognise(
        sample, overrides, doubts, has_geometry, bool(system and (system.projected or system.scale > 1))
    )
    if "name" not in mapping and "name" not in overrides:
        request.warn(NO_NAME)
    location = {field: mapping[field] for field in LOCATION if field in mapping}
    positions = own if has_geometry else axes.tried(sample, location).positions
    if not has_geometry and not location:
        _check_no_positions(request, overrides)
    if system is None and _are_projected(positions) and (crs is None or not request.options.skip_bad_rows):
        system = _fractions(sample, location, positions, doubts)

    cleaner = Cleaner(mapping, system)
    cleaner.needs_id = "id" not in guessed
    cleaner.paths = [path for path in dict.fromkeys(chain(*mapping.values())) if path not in table.columns]
    if cleaner.paths:
        table.rows = _with_paths(table.rows, cleaner.paths)
        table.columns += cleaner.paths
    degrees = [system(x, y) for x, y in positions] if system else positions
    degrees = [(x, y) for x, y in degrees if abs(x) <= 180 and abs(y) <= 90]
    if degrees:
        cleaner.stand_in = null_island_tolerance(degrees)
    return DetectedSchema(mapping, cleaner, sample.examples(mapping), degrees)


def null_island_tolerance(degrees: list[tuple[float, float]]) -> float:
    """How near to (0, 0) a point must be to mean "unknown". Made-up data may lie round there as a whole."""
    if any(max(abs(x), abs(y)) > FAR_FROM_NULL_ISLAND for x, y in degrees):
        return NEAR_NULL_ISLAND
    if max(map(abs, centre_of(degrees))) > NEAR_NULL_ISLAND:
        return ON_NULL_ISLAND
    return 0


def _check_no_positions(request: Request, overrides: dict[str, list[str]]) -> None:
    if request.options.bbox is not None:
        raise InputError(f"{request.label} has no positions, so --bbox cannot cut it. Leave --bbox out.")
    if not any(field in overrides for field in LOCATION):
        request.warn(NO_POSITION)


def _are_projected(positions: list[Position]) -> bool:
    """Equal numbers, as in (-9999, -9999), stand for a missing position."""
    return 2 * sum(
        x != y and 360 < max(abs(x), abs(y)) < 1e11 and min(abs(x), abs(y)) > 90 for x, y in positions
    ) > len(positions)


def _fractions(
    sample: Sample, location: dict[str, list[str]], positions: list[Position], doubts: Doubts
) -> Projection | None:
    columns = [sample.columns[names[0]] for names in location.values()]
    says_degrees = any(column.heading.has("lon") for column in columns)
    fraction = fraction_of(positions, columns[0].name if columns else "", says_degrees)
    if fraction is None:
        turned = {"lon": location["lat"], "lat": location["lon"]} if "lon" in location else {}
        raise UnknownSystem(doubts.label, centre_of(positions), doubts.source, axes.Axes(turned, []).flags(doubts))
    system: Any = projection(fraction)
    x, y = positions[0]
    doubts.warn(
        f"the coordinates were read as {FRACTIONS[fraction]}, so ({x:.0f}, {y:.0f}) is {system(x, y)}. "
        f"If they are not, {'give --crs E7 for ten-millionths, or ' if fraction == 'E6' else ''}"
        "name their system with --crs."
    )
    return system


def _with_paths(rows: Iterator[Row], wanted: list[str]) -> Iterator[Row]:
    for number, values, geometry in rows:
        values.update({path: nested_paths.follow(values, path) for path in wanted})
        yield number, values, geometry
