"""Ids, addresses, contacts and kinds under headings that are not the usual ones: by their words and their values."""

import re
from collections.abc import Callable

from quadsky_db.languages import pooled
from quadsky_db.readers.columns import headings
from quadsky_db.readers.columns.roles import listed
from quadsky_db.readers.columns.sample import Column
from quadsky_db.readers.values import key

_NO_NUMBER = "|".join(map(re.escape, pooled("values", "no number")))
_HOUSE_NUMBER = re.compile(rf"\d{{1,5}}(\.0)?(\W{{0,3}}\w{{1,4}}){{0,2}}|{_NO_NUMBER}", re.IGNORECASE)
_ELSEWHERE = ("other", "note")
_HARMLESS = listed("headings", "harmless")  # as in "contact_phone" and "address_line"


def _own(columns: list[Column], role: str, *unless: str) -> list[Column]:
    """Those of a role that are about the place itself, the plainest and fullest first."""
    found = [
        column
        for column in columns
        if column.heading.has(role)
        and not column.heading.has(*unless)
        and not _is_another(column)
        and (column.present or not column.values)
    ]
    return sorted(found, key=lambda c: (c.filled < 0.5, not c.heading.only(role, "thing", "address", "street", "name")))


def _is_another(column: Column) -> bool:
    words = [*column.heading.words, *column.context.words]
    return any(not roles.isdisjoint(_ELSEWHERE) and word not in _HARMLESS for word, roles in words)


def _first(columns: list[Column], test: Callable[[Column], object]) -> list[str]:
    return next(([column.name] for column in columns if not column.values or test(column)), [])


def identity(columns: list[Column], name: Column | None) -> list[str]:
    """As stop_id. A ref or a code is no id: it is often shared, or reused."""
    owner = name.heading.without("name", "filler") if name else ()
    found = [
        column
        for column in _own(columns, "id", "area", "category", "address", "street", "brand")
        if column.heading.only("id", "thing")
        or column.heading.without("id", "filler") == owner
        or key(column.name.rpartition(".")[2]) in headings.ID
    ]
    return next(
        ([c.name] for c in found if c.is_unique and not c.context.has("area", "category", "address", "brand")), []
    )


def address(columns: list[Column], order: list[str], usual: list[Column]) -> list[str]:
    """A whole address, or else a number and a street. `usual` is what the usual headings give."""
    apart = ("area", "postcode", "website", "phone", "id", "code", "unit", "lon", "lat")
    if usual:
        streets = usual if len(usual) == 1 and usual[0].heading.only("street", "name") else []
        if not streets:
            return [column.name for column in usual]
    else:
        wholes = [
            c
            for c in _own(columns, "address", *apart, "category", "number")
            if c.heading.has("street") or not c.heading.has("name")
        ]
        streets = [c for c in _own(columns, "street", *apart, "category", "house") if c.is_wordy or not c.values]
        wholes = [
            c for c in wholes if (c.is_wordy or not c.values) and not (c in streets and c.share(_has_digit) < 0.5)
        ]
        if wholes and (not streets or wholes[0].share(_has_digit) >= 0.5):
            lines = [c.name for c in wholes if c.heading == wholes[0].heading and c.context == wholes[0].context]
            return _number(columns, order, wholes[0]) + lines if wholes[0].share(_has_digit) < 0.5 else lines
    if not streets:
        return _first(
            [c for c in columns if c.values and (c.heading.is_unknown or c.heading.only("position"))],
            lambda c: c.has_streets,
        )
    kind = [c.name for c in _own(columns, "street", "code", "id") if c.heading.has("category") and c.is_wordy]
    return [*_number(columns, order, streets[0]), *kind[:1], streets[0].name]


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _number(columns: list[Column], order: list[str], street: Column) -> list[str]:
    """A bare "number" is a house's only beside the street, and where it does not count the rows."""
    apart = ("unit", "postcode", "phone", "id", "code", "name")
    numbers = _own(columns, "house", *apart) + [
        column
        for column in _own(columns, "number", *apart)
        if column.heading.has("street", "address")
        or (
            column.heading.only("number")
            and abs(order.index(column.name) - order.index(street.name)) <= 3
            and column.plain[:3] != ["1", "2", "3"]
        )
    ]
    return _first(
        numbers, lambda column: column.share(lambda text: len(text) < 20 and _HOUSE_NUMBER.fullmatch(text)) > 0.6
    )


def postcode(columns: list[Column]) -> list[str]:
    return _first(
        _own(columns, "postcode", "name", "id"), lambda c: c.share(lambda t: 2 < len(t) < 12 and _has_digit(t)) > 0.6
    )


def phone(columns: list[Column]) -> list[str]:
    headed = _first(_own(columns, "phone"), lambda c: c.share(lambda text: sum(map(str.isdigit, text)) > 5) > 0.5)
    return headed or _first(
        [c for c in columns if c.values and c.heading.is_unknown and not _is_another(c)], lambda c: c.has_phones
    )


def website(columns: list[Column]) -> list[str]:
    return _first(
        [c for c in _own(columns, "website") if c.heading.only("website", "thing", "address", "other")],
        lambda c: c.has_links,
    )


def brand(columns: list[Column]) -> list[str]:
    return _first([c for c in _own(columns, "brand") if c.heading.only("brand", "name", "thing")], lambda c: c.is_wordy)


def categories(columns: list[Column]) -> list[str]:
    found = _own(columns, "category", "area", "address", "street", "id", "code", "phone", "position", "unit")
    plain = [
        c
        for c in found
        if c.heading.only("category", "thing", "name", "title") and not c.context.has("position", "address")
    ]
    return _first(plain, lambda column: column.is_wordy)
