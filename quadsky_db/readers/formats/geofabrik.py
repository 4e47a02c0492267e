"""Geofabrik's Shapefile extracts of OpenStreetMap, which spread places over many layers."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import PurePosixPath

from quadsky_db.errors import InputError
from quadsky_db.readers.raw_table import Request, Row, Table, listing

_LAYER = re.compile(r"gis[._]osm_([a-z]+(?:_a)?)_(?:free|\d+)_\d+")
_PLACE_LAYERS = ("pois", "pofw", "transport", "traffic", "places", "natural")
# The traffic layer mixes these with junctions, crossings and signals.
_TRAFFIC_PLACES = ("fuel", "service", "parking", "marina", "slipway", "pier", "dam", "waterfall", "lock_gate", "weir")


def layer_of(file: str) -> str | None:
    """The short name, such as pois_a, of a file that is one of an extract's layers."""
    match = _LAYER.fullmatch(PurePosixPath(file).stem)
    return match[1] if match else None


def is_extract(files: list[str]) -> bool:
    return all(map(layer_of, files))


def place_layers(files: list[str], request: Request) -> list[str]:
    layers = {file: layer_of(file) or "" for file in sorted(files)}
    chosen = [file for file, layer in layers.items() if layer.removesuffix("_a") in _PLACE_LAYERS]
    if not chosen:
        raise InputError(f"{request.label} has no layer of places. Give --layer one of: {listing(files)}.")
    others = [layer for file, layer in layers.items() if file not in chosen]
    request.warn(
        f"read the layers {listing([layers[file] for file in chosen])}"
        + (f", and not {listing(others)}." if others else ".")
        + f" To read just one, use --layer, as in --layer {PurePosixPath(chosen[0]).stem}."
    )
    return chosen


def identified(table: Table, layer: str) -> Table:
    """Give a layer unique ids: nodes and ways share numbers, and an object has one feature for each of its classes."""
    if not {"osm_id", "fclass"} <= set(table.columns):
        return table

    table.rows = ((number, {"layer": layer, **values}, geometry) for number, values, geometry in table.rows)
    table.columns = list(dict.fromkeys(["layer", *table.columns]))
    table.defaults = {"id": ["layer", "osm_id", "fclass"]}
    return table


def stack(tables: list[Table], request: Request) -> Table:
    """The layers as one table, with features counted through them."""

    def rows() -> Iterator[Row]:
        roads = 0
        for number, (_, values, geometry) in enumerate((row for table in tables for row in table.rows), 1):
            in_traffic = values.get("layer") in ("traffic", "traffic_a")
            if in_traffic and values.get("name") and not str(values.get("fclass")).startswith(_TRAFFIC_PLACES):
                roads += 1
            else:
                yield number, values, geometry
        if roads:
            request.warn(f"named junctions, crossings and signals left out as no places: {roads:,}.")

    columns = list(dict.fromkeys(column for table in tables for column in table.columns))
    return replace(tables[0], columns=columns, rows=rows())
