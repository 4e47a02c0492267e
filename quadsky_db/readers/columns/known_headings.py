"""The fields that the usual headings give, with no look at the values."""

from collections.abc import Iterable, Sequence

from quadsky_db.readers.cell_values import key
from quadsky_db.readers.columns import field_headings as words
from quadsky_db.readers.positions import position_headings as axis_words


def guess(columns: Sequence[str], taken: Iterable[str] = ()) -> dict[str, list[str]]:
    """Every field's columns, going by their names alone. A field that is not found has none."""
    find = _Finder(columns, taken)
    lon, lat = find.axes()
    address = find.address()
    return {
        "id": _Finder(columns, ()).identity(),
        "name": find.first(words.NAME),
        "alt_names": find.every(words.ALT_NAMES) + [c for c in find.columns if words.TRANSLATED_NAME.fullmatch(c)],
        "address": address,
        "postcode": find.first(words.POSTCODE) or find.first(["addresses"]),
        "categories": find.categories(),
        "phone": find.every(words.PHONE),
        "website": find.every(words.WEBSITE),
        "brand": find.first(words.BRAND),
        "lon": lon,
        "lat": lat,
        "geometry": find.first(axis_words.GEOMETRY) or ([] if lon else find.first(axis_words.VAGUE_GEOMETRY)),
    }


def lone_axes(columns: Sequence[str], taken: Iterable[str]) -> dict[str, list[str]]:
    """Each axis that is there, for a user who has named the other."""
    xs, ys = zip(*axis_words.DEGREES, *axis_words.GRID, strict=True)
    find = _Finder(columns, taken)
    return {"lon": find.first(xs), "lat": find.first(ys)}


def from_osm(columns: Sequence[str]) -> bool:
    return "@id" in columns or any(key(column) in words.OSM_MARKS for column in columns)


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

    def address(self) -> list[str]:
        numbered = sorted(
            (match[1], c) for word, c in self.by_key.items() if (match := words.ADDRESS_LINE.fullmatch(word))
        )
        lines = [column for _, column in numbered]
        whole = self.first(words.ADDRESS)
        street = self.first(words.STREET)
        number = self.first(words.HOUSE_NUMBER)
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

    def axes(self) -> tuple[list[str], list[str]]:
        """The longitude and latitude columns: both or neither."""
        lons = {match[1]: word for word in self.by_key if (match := axis_words.LONGITUDE.fullmatch(word))}
        lats = {match[1]: word for word in self.by_key if (match := axis_words.LATITUDE.fullmatch(word))}
        prefixed = [(lons[prefix], lats[prefix]) for prefix in lons if prefix in lats]
        return self.pair([*axis_words.DEGREES, *(prefixed if len(prefixed) == 1 else []), *axis_words.GRID])
