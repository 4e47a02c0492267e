"""Decide which columns hold which fields."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from quadsky_db.datatypes.arguments import Columns
from quadsky_db.errors import InputError
from quadsky_db.readers.cell_values import key
from quadsky_db.readers.columns import axes, known_headings, name_column, other_fields
from quadsky_db.readers.columns import field_headings as words
from quadsky_db.readers.columns.doubts import Doubts, Undecided
from quadsky_db.readers.columns.first_rows import Column, Sample
from quadsky_db.readers.columns.unrecognised import possible_positions
from quadsky_db.readers.positions.position_headings import GEOMETRY
from quadsky_db.readers.raw_table import listing

FIELDS = (
    "id",
    "name",
    "alt_names",
    "address",
    "postcode",
    "categories",
    "phone",
    "website",
    "brand",
    "lon",
    "lat",
    "geometry",
    "lat_lon",
    "lon_lat",
)
LOCATION = ("lon", "lat", "geometry", "lat_lon", "lon_lat")
FEW_ROWS = 5  # with no positions, so few rows under unknown headings may as well be no table at all
# From so many empty ids on, they are no slips, and their rows get digests.
FEW_EMPTY_IDS, MANY_EMPTY_IDS = 3, 0.1
NO_NAME = "no column holds names, so records are linked by position, kind and address. If one does: --map name=COLUMN."
NO_POSITION = (
    "no column holds positions, so records are linked by name, address and contacts. "
    "If some do: --map lon=COLUMN --map lat=COLUMN."
)
_FIELD_ALIASES = {
    "id": ["sourceid"],
    "alt_names": words.ALT_NAMES,
    "address": ["addr", "street"],
    "postcode": words.POSTCODE,
    "categories": ["category", "type"],
    "phone": words.PHONE,
    "website": words.WEBSITE,
    "lon": ["longitude", "lng", "long", "x", "easting"],
    "lat": ["latitude", "y", "northing"],
    "geometry": [*GEOMETRY, "shape"],
    "lat_lon": ["latlon", "latlng", "latlong"],
    "lon_lat": ["lonlat", "lnglat", "xy"],
}
_FIELD_OF = {alias: field for field in FIELDS for alias in (field, *_FIELD_ALIASES.get(field, ()))}


def by_field(overrides: Mapping[str, str | Sequence[str]] | None) -> dict[str, list[str]]:
    """A user's mapping with the fields' proper names and a list for each."""
    if not isinstance(overrides, Mapping | None):
        raise InputError('A mapping pairs fields with columns, as in {"name": "title"}.')
    chosen: dict[str, list[str]] = {}
    for given, columns in (overrides or {}).items():
        field = _FIELD_OF.get(key(str(given)))
        if field is None:
            raise InputError(f"{given!r} is not a field. In --map FIELD=COLUMN the fields are: {', '.join(FIELDS)}.")
        several = columns if isinstance(columns, (list, tuple)) else [columns]
        chosen.setdefault(field, []).extend(str(column) for column in several if column not in (None, ""))
    return chosen


class Recognised(NamedTuple):
    mapping: dict[str, list[str]]  # the columns or paths of each field that the input has
    guessed: frozenset[str]  # "id" or "name", where no usual heading and no user has said so


def recognise(
    sample: Sample, overrides: Columns | None, doubts: Doubts, has_geometry: bool, projected: bool = False
) -> Recognised:
    """`has_geometry` says that the rows bring their own, and `projected` that the user has named such a system."""
    chosen = {
        field: [_existing(c, sample, doubts.label) for c in wanted] for field, wanted in by_field(overrides).items()
    }
    for field in LOCATION:
        if len(chosen.get(field, ())) > 1:
            raise InputError(f"{doubts.label}: {field} takes one column, not {listing(chosen[field])}. Correct --map.")
    # A column serves one field, but any may be part of the id as well.
    taken = {column for field, wanted in chosen.items() if field != "id" for column in wanted}
    mapping = known_headings.guess(sample.names, taken)
    located = {field: columns for field in LOCATION if (columns := mapping.pop(field, None))}
    if any(chosen.get(field) for field in LOCATION):
        located = known_headings.lone_axes(sample.names, taken) if chosen.get("lon") or chosen.get("lat") else {}
    elif has_geometry:
        located = {}
    elif "lon" in chosen or "lat" in chosen:  # left empty, to say that there are no such columns
        located = {field: columns for field, columns in located.items() if field == "geometry"}
    else:
        located = axes.choose(sample, sample.free(taken), located, projected, doubts)
    mapping = {field: [] for field in FIELDS} | mapping | located | chosen
    if bool(mapping["lon"]) != bool(mapping["lat"]):
        raise no_coordinates(sample, doubts.label, mapping["lon"] + mapping["lat"])
    guessed = (
        frozenset()
        if known_headings.from_osm(sample.names) and mapping["name"]
        else _complete(mapping, chosen, sample, doubts)
    )
    if not has_geometry and not any(mapping[field] for field in LOCATION):
        _check_unplaced(mapping, guessed, chosen, sample, doubts.label)
    return Recognised({field: mapping[field] for field in FIELDS if mapping[field]}, guessed)


def _complete(mapping: dict[str, list[str]], chosen: Collection[str], sample: Sample, doubts: Doubts) -> frozenset[str]:
    """Fill in the fields that the usual headings leave open, and check the name."""

    def free(*fields: str) -> list[Column]:
        return sample.free(c for field, columns in mapping.items() if field not in fields for c in columns)

    def given(field: str) -> list[Column]:
        """The field's columns, unless they hold only objects in which it is not found."""
        columns = [sample.columns[name] for name in mapping[field]]
        return (
            []
            if any(c.present for c in columns) and not any(c.texts(field.replace("ies", "y")) for c in columns)
            else columns
        )

    if "address" not in chosen:
        mapping["address"] = other_fields.address(free(), list(sample.columns), given("address")) or mapping["address"]
    for field in ("postcode", "phone", "website", "brand", "categories"):
        if field not in chosen and not given(field):
            mapping[field] = getattr(other_fields, field)(free()) or mapping[field]
    guessed = set()
    if "name" not in chosen:
        if not mapping["name"] and "alt_names" not in chosen:
            _promote_a_translation(mapping, sample)
        first = sample.columns[mapping["name"][0]] if mapping["name"] else None
        found = name_column.choose(free("name"), first, mapping["brand"], bool(mapping["address"]), doubts)
        mapping["name"] = found.name
        if "alt_names" not in chosen:
            mapping["alt_names"] = mapping["alt_names"] + found.alt_names
        guessed |= {"name"} if found.is_guess else set()
    if "address" not in chosen and not mapping["address"]:
        mapping["address"] = other_fields.unheaded_address(free())
        for column in mapping["address"]:
            told = name_column.described(sample.columns[column])
            doubts.warn(f"the address is {told}, by its values. If it is none: {doubts.flag('address', '')}.")
    if "id" not in chosen and mapping["id"]:
        empty = sum(all(sample.columns[c].values[n] is None for c in mapping["id"]) for n in range(len(sample.rows)))
        if empty > max(len(sample.rows) / 2, 1):
            mapping["id"] = []
        elif empty >= max(MANY_EMPTY_IDS * len(sample.rows), FEW_EMPTY_IDS):
            guessed.add("id")
    if "id" not in chosen and not mapping["id"]:
        mapping["id"] = other_fields.identity(free(), sample.columns[mapping["name"][0]] if mapping["name"] else None)
        guessed |= {"id"} if mapping["id"] else set()
    return frozenset(guessed)


def _promote_a_translation(mapping: dict[str, list[str]], sample: Sample) -> None:
    """Where every name has a language in its heading, the fullest is the name, and of those the first."""
    free = sample.free(column for columns in mapping.values() for column in columns)
    translated = [
        name for name in sample.names if name in mapping["alt_names"] and words.TRANSLATED_NAME.fullmatch(name)
    ]
    if translated and not any(column.heading.only("name", "thing") and column.heading.has("name") for column in free):
        mapping["name"] = [max(translated, key=lambda name: round(sample.columns[name].filled, 1))]
        mapping["alt_names"].remove(mapping["name"][0])


def _check_unplaced(
    mapping: dict[str, list[str]], guessed: frozenset[str], chosen: Collection[str], sample: Sample, label: str
) -> None:
    """An input with no positions needs something else to be linked by, and no column that may hold them after all."""
    has_name = mapping["name"] and ("name" not in guessed or len(sample.rows) > FEW_ROWS)
    if not (has_name or mapping["address"] or mapping["phone"] or mapping["website"]):
        raise no_coordinates(sample, label, unused_positions(mapping, sample))
    user_says_none = any(field in chosen for field in LOCATION)
    if not user_says_none and (likely := unused_positions(mapping, sample)):
        raise no_coordinates(sample, label, likely)


def unused_positions(mapping: Mapping[str, list[str]], sample: Sample) -> list[str]:
    """The columns that look like positions and serve no field."""
    return possible_positions(sample.free(column for columns in mapping.values() for column in columns))


def no_coordinates(sample: Sample, label: str, likely: list[str]) -> InputError:
    found = f"Its columns are: {listing(list(sample.columns))}." if sample.names else "It has no columns."
    if likely:
        found += f" Of those, {listing(likely)} may hold them."
    otherwise = "say so with --map lon=" if likely else "it needs --map name=COLUMN or --map address=COLUMN"
    return InputError(
        f"{label} has no columns that are clearly the coordinates. {found} Choose them with --map lon=COLUMN "
        "--map lat=COLUMN, with --map lat_lon=COLUMN for both in one, or with --map geometry=COLUMN for WKT or WKB. "
        f"If it has no positions, {otherwise}."
    )


def _existing(wanted: str, sample: Sample, label: str) -> str:
    if wanted in sample.columns:
        return wanted
    alike = [column for column in sample.names if key(column) == key(wanted)]
    alike = alike or [path for path in sample.columns if key(path) == key(wanted)]
    if len(alike) == 1:
        return alike[0]
    if not sample.add_path(wanted):
        raise InputError(f"{label} has no column {wanted!r}. Give --map one of: {listing(list(sample.columns))}.")
    return wanted


def holds_places(sample: Sample, overrides: Columns | None, has_geometry: bool) -> tuple[bool, bool]:
    """Whether some rows have positions, and whether they have names."""
    try:
        found = recognise(sample, overrides, Doubts(""), has_geometry)
    except Undecided:
        return True, True
    except InputError:
        return False, False
    has_positions = has_geometry or any(field in found.mapping for field in LOCATION)
    return has_positions, "name" in found.mapping and "name" not in found.guessed
