"""Decide which columns hold which fields."""

from collections.abc import Iterable, Mapping, Sequence

from quadsky_db.errors import InputError
from quadsky_db.readers.columns import headings as words
from quadsky_db.readers.columns.headings import key
from quadsky_db.readers.table import listing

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
)
LOCATION = ("lon", "lat", "geometry")
NO_NAME = "no column holds names, so records are linked by position, kind and address. If one does: --map name=COLUMN."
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
    "geometry": [*words.GEOMETRY, "shape"],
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


def recognise(
    columns: Sequence[str], overrides: Mapping[str, str | Sequence[str]] | None, label: str, has_geometry: bool
) -> dict[str, list[str]]:
    """The columns of each field that the input has. `has_geometry` says that its rows bring their own."""
    chosen = {
        field: [_existing(column, columns, label) for column in wanted] for field, wanted in by_field(overrides).items()
    }
    # A column serves one field, but any may be part of the id as well.
    taken = {column for field, wanted in chosen.items() if field != "id" for column in wanted}
    mapping = guess(columns, taken)
    if has_geometry and not any(chosen.get(field) for field in LOCATION):
        mapping.update(lon=[], lat=[], geometry=[])
    elif chosen.get("geometry"):
        mapping.update(lon=[], lat=[])
    elif chosen.get("lon") or chosen.get("lat"):
        lon, lat = _Finder(columns, taken).axes(alone=True)
        mapping.update(lon=lon, lat=lat, geometry=[])
    mapping.update(chosen)

    found = f"Its columns are: {listing(columns)}." if columns else "It has no columns."
    if not mapping["name"] and "name" not in chosen and len(_Finder(columns, taken).named()) > 1:
        raise InputError(f"{label} has no column that is clearly the name. {found} Choose one with --map name=COLUMN.")
    for field in LOCATION:
        if len(mapping[field]) > 1:
            raise InputError(f"{label}: {field} takes one column, not {listing(mapping[field])}. Correct --map.")
    if bool(mapping["lon"]) != bool(mapping["lat"]) or not (has_geometry or mapping["lon"] or mapping["geometry"]):
        raise InputError(
            f"{label} has no columns that are clearly the coordinates. {found} "
            "Choose them with --map lon=COLUMN --map lat=COLUMN, or --map geometry=COLUMN for WKT or WKB."
        )
    return {field: mapping[field] for field in FIELDS if mapping[field]}


def guess(columns: Sequence[str], taken: Iterable[str] = ()) -> dict[str, list[str]]:
    """Every field's columns, going by their names alone. A field that is not found has none."""
    find = _Finder(columns, taken)
    lon, lat = find.axes()
    address = find.address()
    return {
        "id": _Finder(columns, ()).identity(),
        "name": find.name(),
        "alt_names": find.every(words.ALT_NAMES) + [c for c in find.columns if words.TRANSLATED_NAME.fullmatch(c)],
        "address": address,
        "postcode": find.first(words.POSTCODE) or find.first(["addresses"]),
        "categories": find.categories(),
        "phone": find.every(words.PHONE),
        "website": find.every(words.WEBSITE),
        "brand": find.first(words.BRAND),
        "lon": lon,
        "lat": lat,
        "geometry": find.first(words.GEOMETRY) or ([] if lon else find.first(words.VAGUE_GEOMETRY)),
    }


def grid_axes(columns: Sequence[str]) -> dict[str, list[str]]:
    """The mapping of x and y, or easting and northing, where a table has them."""
    lon, lat = _Finder(columns, ()).pair(words.GRID)
    return {"lon": lon, "lat": lat} if lon else {}


def from_osm(columns: Sequence[str]) -> bool:
    return "@id" in columns or any(key(column) in words.OSM_MARKS for column in columns)


def _existing(wanted: str, columns: Sequence[str], label: str) -> str:
    if wanted in columns:
        return wanted
    alike = [column for column in columns if key(column) == key(wanted)]
    if len(alike) != 1:
        raise InputError(f"{label} has no column {wanted!r}. Give --map one of: {listing(columns)}.")
    return alike[0]


class _Finder:
    """Looks columns up by key. Of several with one key, the plainest spelling wins, whatever their order."""

    def __init__(self, columns: Sequence[str], taken: Iterable[str]) -> None:
        self.columns = sorted(set(columns) - set(taken))
        plainest_last = sorted(self.columns, key=lambda column: (-len(column), column))
        self.by_key = {key(column): column for column in plainest_last}

    def every(self, keys: Iterable[str]) -> list[str]:
        return [self.by_key[wanted] for wanted in keys if wanted in self.by_key]

    def first(self, keys: Iterable[str]) -> list[str]:
        return self.every(keys)[:1]

    def identity(self) -> list[str]:
        found = self.first(words.ID)
        # OpenStreetMap numbers its nodes, ways and relations separately.
        if found and key(found[0]) == "osmid":
            return self.every(["osmtype", "elementtype", "osmid", "osmwayid"])
        if found == ["id"] and "element" in self.columns:  # the index of an OSMnx frame
            return ["element", "id"]
        return self.first(["type"]) + found if found == ["@id"] and "@type" in self.columns else found

    def named(self) -> list[str]:
        return [
            column
            for word, column in self.by_key.items()
            if word.endswith("name") and word not in words.ALT_NAMES and not words.OTHER_NAMED.search(word)
        ]

    def name(self) -> list[str]:
        return self.first(words.NAME) or (self.named() if len(self.named()) == 1 else [])

    def address(self) -> list[str]:
        numbered = sorted(
            (match[1], c) for word, c in self.by_key.items() if (match := words.ADDRESS_LINE.fullmatch(word))
        )
        lines = [column for _, column in numbered]
        whole, street, number = self.first(words.ADDRESS), self.first(words.STREET), self.first(words.HOUSE_NUMBER)
        if (whole or (lines and not street)) and "addrstreet" not in self.by_key:
            return ([] if street else number) + whole + lines
        if street and not number:
            number = self.first(words.BARE_NUMBER)
        rest = street + lines + self.every(words.OSM_ADDRESS)
        return number + rest if rest else []

    def categories(self) -> list[str]:
        found = self.every(words.CATEGORIES + words.OSM_KINDS)
        if from_osm(self.columns) or any(column.startswith("addr:") for column in self.columns):
            found += self.every(words.OSM_ONLY_KINDS)
        elif not found:
            found = self.first(words.VAGUE_CATEGORIES)
        return found + self.every(words.OSM_DETAILS)

    def pair(self, pairs: Iterable[tuple[str, str]]) -> tuple[list[str], list[str]]:
        for x, y in pairs:
            if x in self.by_key and y in self.by_key:
                return [self.by_key[x]], [self.by_key[y]]
        return [], []

    def axes(self, alone: bool = False) -> tuple[list[str], list[str]]:
        """The longitude and latitude columns: both or neither, unless one may be found `alone`."""
        if alone:
            xs, ys = zip(*words.DEGREES, *words.GRID, strict=True)
            return self.first(xs), self.first(ys)
        lons = {match[1]: word for word in self.by_key if (match := words.LONGITUDE.fullmatch(word))}
        lats = {match[1]: word for word in self.by_key if (match := words.LATITUDE.fullmatch(word))}
        prefixed = [(lons[prefix], lats[prefix]) for prefix in lons if prefix in lats]
        return self.pair([*words.DEGREES, *(prefixed if len(prefixed) == 1 else []), *words.GRID])
