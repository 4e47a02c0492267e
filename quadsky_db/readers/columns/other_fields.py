"""Ids, addresses, contacts and kinds under headings that are not the usual ones: by their words and their values."""

import re
from collections.abc import Callable
from itertools import pairwise

from quadsky_db.languages import pooled
from quadsky_db.languages.form import HEADING_ROLES
from quadsky_db.readers.cell_values import key
from quadsky_db.readers.columns import field_headings
from quadsky_db.readers.columns.first_rows import Column
from quadsky_db.readers.columns.roles import listed

_NO_NUMBER = "|".join(map(re.escape, pooled("values", "no number")))
_HOUSE_NUMBER = re.compile(rf"\d{{1,5}}(\.0)?(\W{{0,3}}\w{{1,4}}){{0,2}}|{_NO_NUMBER}", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"\d{1,5}( ?[^\W\d]|[-/]\d{1,5}[^\W\d]?)?")
_NO_HOUSE = tuple(set(HEADING_ROLES) - {"thing", "number", "house", "address", "street", "filler", "language"})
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
    """As stop_id; or else the code of the thing itself. A bare ref or code is no id: it is often shared, or reused."""
    owner = name.heading.without("name", "filler") if name else ()
    found = [
        column
        for column in _own(columns, "id", "area", "category", "address", "street", "brand")
        if column.heading.only("id", "thing")
        or column.heading.without("id", "filler") == owner
        or key(column.name.rpartition(".")[2]) in field_headings.ID
    ]
    found += [
        column
        for column in _own(columns, "code", "area", "category", "address", "street", "brand", "postcode")
        if (column.heading.only("code", "thing", "number") and column.heading.has("thing"))
        or (owner and column.heading.without("code", "filler") == owner)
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
            lacks_numbers = usual[0].is_wordy and all(column.share(_has_digit) < 0.2 for column in usual)
            return (_number(columns, order, usual[0]) if lacks_numbers else []) + [column.name for column in usual]
    else:
        wholes = [
            c
            for c in _own(columns, "address", *apart, "category", "number")
            if c.heading.has("street") or not c.heading.has("name")
        ]
        streets = [c for c in _own(columns, "street", *apart, "category", "house") if c.is_wordy or not c.values]
        wholes = [c for c in wholes if not c.values or c.texts("address")]  # an object may only hold the street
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
    numbers += [column for column in columns if _are_house_numbers(column, order, street)]
    return _first(
        numbers, lambda column: column.share(lambda text: len(text) < 20 and _HOUSE_NUMBER.fullmatch(text)) > 0.6
    )


def _are_house_numbers(column: Column, order: list[str], street: Column) -> bool:
    """By their values, next to a street that has none. Counts and measures are oftener even, round or alike."""
    is_next = abs(order.index(column.name) - order.index(street.name)) == 1
    if not is_next or not column.plain or street.share(_has_digit) > 0.5 or column.share(_PLAIN_NUMBER.fullmatch) < 0.8:
        return False
    if column.heading.has(*_NO_HOUSE) or _counts_rows(column):
        return False
    if column.share(lambda text: text[0].isdigit() and not text.isdigit()) > 0:  # as 12a or 3-5
        return True
    numbers = [int(text) for text in column.plain if text.isdecimal()]
    odd, round_ = (sum(map(test, numbers)) / len(numbers) for test in (lambda n: n % 2, lambda n: n % 5 == 0))
    if len(set(numbers)) <= min(len(numbers) / 2, 20) or not (0.15 < odd < 0.85 and round_ < 0.6):
        return False
    shares_a_word = not set(column.heading.without("filler")).isdisjoint(street.heading.without("filler"))
    comes_first = order.index(column.name) < order.index(street.name)
    return column.heading.has("thing", "number") or shares_a_word or comes_first


def _counts_rows(column: Column) -> bool:
    numbers = [int(text) for text in column.plain if text.isdecimal()]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    return len(numbers) > 2 and (len(steps) == 1 or min(steps) > 0)


def unheaded_address(columns: list[Column]) -> list[str]:
    """Once the name is known, words with varied numbers under an unknown heading are an address."""
    unknown = [
        c for c in columns if c.values and c.heading.only_unknown_or("thing") and c.is_wordy and not _is_another(c)
    ]
    return _first(
        unknown, lambda column: column.has_house_numbers and column.distinct >= 0.75 and _has_varied_words(column)
    )


def _has_varied_words(column: Column) -> bool:
    """As "Gate 4" and "Gate 17" have not."""
    return len({key("".join(filter(str.isalpha, text))) for text in column.plain}) > max(len(column.plain) / 10, 2)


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
        lambda c: c.has_links and not (c.depth and len(c.plain) > 3 and len(set(c.plain)) == 1),  # the publisher's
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
