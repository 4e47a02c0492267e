"""Read names, addresses and categories from a row, whether its values are plain or nested as Overture's are."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, TypeGuard

from quadsky_db.datatypes.cells import Attributes
from quadsky_db.languages import pooled
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import PLACEHOLDERS, BadRow, as_typed, shown, tidy
from quadsky_db.readers.columns import structs
from quadsky_db.readers.columns.roles import heading

_LONGEST_PLACEHOLDER = max(map(len, PLACEHOLDERS))
SHORTEST_POSTCODE = 4  # digits
_LANGUAGE = re.compile("[a-z]{2,3}([-_][A-Za-z0-9]{2,8})*|local")
_HOUSE_NUMBER = re.compile(r"\d+ ?[^\W\d]?( ?[-–/] ?\w{1,4})?")
_LAST_OF_SEVERAL = re.compile(f"({'|'.join(map(re.escape, pooled('values', 'and')))}) ", re.IGNORECASE)
# The members of an object that hold each field, the main one first.
MEMBERS = {
    "name": ("primary", "common", "official", "alternate", "short", "rules", "value", "name", "text"),
    "address": ("freeform", "street_address", "streetAddress", "address", "address1", "street"),
    "postcode": ("postcode", "postCode", "postal_code", "postalCode", "zip_code", "zip"),
    "category": ("primary", "main", "alternate", "alternates", "title", "name", "label"),
    "brand": ("names", "primary", "common", "value", "name"),
    "phone": ("phone", "number", "value"),
    "website": ("website", "url", "value"),
}


def _is_plain(value: object) -> TypeGuard[str]:
    """Whether a value is ordinary text that needs no more than trimming. Nearly all are, so this is asked first."""
    return (
        type(value) is str
        and value.isascii()
        and value.isprintable()
        and "  " not in value
        and value[:1] not in "[{"
        and len(value) <= limits.FIELD_CHARACTERS
    )


def texts(value: object, field: str) -> list[str]:
    """The non-empty texts that a value holds for a field."""
    if value is None:
        return []
    if isinstance(value, str):
        if value[:1] in "[{" and (nested := structs.parse(value, field not in ("name", "brand"))) is not None:
            if field in ("category", "address") and value[:1] == "[" and not re.search("['\"{]", value[:2]) and nested:
                nested = [value.strip()[1:-1]] if "'" not in value else nested  # its commas may be part of an item
            return texts(nested, field)
        if len(value) > limits.FIELD_CHARACTERS:
            raise BadRow(
                "field too long",
                f"the {field} {shown(value)} has {len(value):,} characters, and the limit is "
                f"{limits.FIELD_CHARACTERS:,}. Shorten it, or choose another column with --map",
            )
        text = tidy(value)
        return [text] if text else []
    if field == "address" and isinstance(value, list) and all(isinstance(part, str | int | None) for part in value):
        return _from_lines([line for item in value for line in texts(item, field)])
    if isinstance(value, (list, dict)):
        return [text for item in _inside(value, field) for text in texts(item, field)]
    return [as_typed(value)]


def _from_lines(lines: list[str]) -> list[str]:
    """One address. A postcode goes last, where it is not taken for the house's number."""
    in_order = sorted(lines, key=lambda line: line.isdigit() and len(line) >= SHORTEST_POSTCODE)
    return [", ".join(in_order)[: limits.FIELD_CHARACTERS]] if lines else []


def _inside(value: list[Any] | dict[str, Any], field: str) -> Iterator[Any]:
    if isinstance(value, list) and value and all(map(_is_entry, value)):  # a map, as pandas gives it
        value = dict((each["key"], each["value"]) if isinstance(each, dict) else each for each in value)
    if isinstance(value, list):
        yield from value
    elif members := [member for member in MEMBERS[field] if member in value]:
        yield from (value[member] for member in members)
    elif field == "name":  # language -> name
        yield from (value[language] for language in sorted(value, key=lambda code: (code != "local", code)))


def _is_entry(item: object) -> bool:
    pair = list(item.values()) if isinstance(item, dict) and list(item) == ["key", "value"] else item
    return isinstance(pair, list) and len(pair) == 2 and isinstance(pair[0], str) and bool(_LANGUAGE.fullmatch(pair[0]))


def names(values: Attributes, columns: list[str], alt_columns: list[str]) -> tuple[str | None, list[str]]:
    """The name, joined from its columns, and the distinct other names."""
    if len(columns) == 1 and not alt_columns and _is_plain(value := values.get(columns[0])):
        return value.strip() or None, []
    parts = []
    others = []
    for column in columns:
        if found := texts(values.get(column), "name"):
            parts.append(found[0])
            others += found[1:]
    name = " ".join(parts) or None
    for column in alt_columns:  # GeoNames alone lists them with commas
        for text in texts(values.get(column), "name"):
            others += [part.strip() for part in re.split("[;|,]" if column == "alternatenames" else "[;|]", text)]
    if others:
        others = [text for text in dict.fromkeys(others) if text and text != name and text.lower() not in PLACEHOLDERS]
    return name, others


def first(values: Attributes, columns: list[str], field: str) -> str | None:
    """The first text that is no placeholder."""
    for column in columns:
        value = values.get(column)
        if value is None:
            continue
        for text in (value.strip(),) if _is_plain(value) else texts(value, field):
            if text and (len(text) > _LONGEST_PLACEHOLDER or text.lower() not in PLACEHOLDERS):
                # A pass through floating point leaves ".0" on postcodes, phones and house numbers.
                return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text
    return None


def contact(values: Attributes, columns: list[str], field: str) -> str | None:
    """The first phone or website, where a value may list several."""
    text = first(values, columns, field)
    return text and (text.partition(";")[0].rstrip() or None)


def joined(values: Attributes, columns: list[str], field: str) -> str | None:
    """An address or postcode from its parts: a house number is set off by a space, and other parts by commas."""
    whole = ""
    after_number = False
    for column in columns:
        part = first(values, [column], field)
        if part is None:
            continue
        is_number = bool(_HOUSE_NUMBER.fullmatch(part))
        if not whole or part.startswith(whole + " ") or part.startswith(whole + ","):
            whole = part  # a full address repeats the parts before it
        elif part != whole:
            whole += (" " if after_number or is_number or field == "postcode" else ", ") + part
        after_number = is_number or (
            len(part) < 10 and part.isalpha() and heading(part).only("street") and heading(part).has("street")
        )  # as "Rue" in a column of its own
    return whole or None


def categories(values: Attributes, columns: list[str]) -> list[str]:
    found: list[str] = []
    for column in columns:
        value = values.get(column)
        if value is None:
            continue
        for text in (value.strip(),) if _is_plain(value) else texts(value, "category"):
            found += _split_categories(text, column)
    return list(dict.fromkeys(found)) if len(found) > 1 else found


@lru_cache(maxsize=4096)
def _split_categories(text: str, column: str) -> tuple[str, ...]:
    if text in ("yes", "no"):  # shop=yes is a shop, but every other place is a building too
        return (column,) if text == "yes" and column != "building" else ()
    found = []
    for listed in re.split("[;|]", text):
        parts: list[str] = []
        for part in map(str.strip, listed.split(",")):
            if parts and _LAST_OF_SEVERAL.match(part):  # "Cafe, Coffee, and Tea House" is one
                first = -1 if len(parts) == 1 or " > " in parts[-1] else -2
                parts[first:] = [", ".join([*parts[first:], part])]
            else:
                parts.append(part)
        start = next((n for n, part in enumerate(parts) if " > " in part), 0)
        found += [part.rpartition(" > ")[2].strip() for part in parts[start:]]  # of a path through a taxonomy, the end
    return tuple(part for part in found if part and part.lower() not in PLACEHOLDERS)
