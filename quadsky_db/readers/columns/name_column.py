"""Which column names the place, and not its parish, its operator or its row."""

from typing import NamedTuple

from quadsky_db.readers.cell_values import key
from quadsky_db.readers.columns import field_headings
from quadsky_db.readers.columns.doubts import Doubts, Undecided
from quadsky_db.readers.columns.first_rows import Column
from quadsky_db.readers.columns.roles import listed

# What a heading is worth. Values add up to DISTINCT, by how seldom they repeat.
PURE, OF_A_THING, TITLE, QUALIFIED, ALTERNATIVE, THING, AREA, UNKNOWN = 3.3, 2.9, 2.45, 2.0, 1.9, 1.5, 1.0, 0.4
DISTINCT = 3.0
TIE = 0.35
VARIED, REPEATED, OWN = 0.25, 0.75, 0.9  # shares of distinct values
_FIRST_NAMES = field_headings.usual("first name")
_SURE, _SHARED = field_headings.usual("sure name"), field_headings.usual("shared name")
_NAME_PREFIXES = listed("headings", "name prefix")
_NOT_NAMES = (
    "other",
    "note",
    "address",
    "street",
    "house",
    "unit",
    "postcode",
    "category",
    "phone",
    "website",
    "brand",
)


class Names(NamedTuple):
    name: list[str]
    alt_names: list[str]
    is_guess: bool = False  # no heading says so


def described(column: Column) -> str:
    return f"{column.name} ({column.plain[0][:40]!r})" if column.plain else column.name


def choose(columns: list[Column], usual: Column | None, brand: list[str], has_address: bool, doubts: Doubts) -> Names:
    """`usual` is the column with one of the usual headings."""
    if usual and _is_beyond_doubt(usual, columns):
        if usual.heading.only("name") and usual.distinct > 0.5:
            named = (c for c in columns if _worth(c, True) == OF_A_THING and c.is_wordy)
            if rival := next((c for c in named if c.distinct >= usual.distinct and not _agree(usual, c)), None):
                cure = doubts.flag("name", rival.name)
                doubts.warn(f"the name is {described(usual)}, and not {described(rival)}. To change that: {cure}.")
        return Names([usual.name], _variants(usual, [c for c in columns if c.heading.has("language", "alt")]))
    worth = {
        c.name: points
        for c in columns
        if (points := _worth(c, has_address)) and _may_hold_names(c, points) and not _is_surname(c, columns)
    }
    if brand:  # a shop's town is no name, even under a heading such as "shop_town_name"
        worth = {c.name: worth[c.name] for c in columns if c.name in worth and not _is_repeated_area(c)}
    scores = {
        c.name: worth[c.name] + _bonus(c) + 2 * TIE * (c is usual and worth[c.name] > THING)
        for c in columns
        if c.name in worth
    }
    ranked = sorted((c for c in columns if c.name in worth), key=lambda column: -round(scores[column.name], 1))
    ranked.sort(key=lambda column: worth[column.name] < THING and column.has_house_numbers)
    headed = [column for column in ranked if worth[column.name] >= THING]
    if headed and worth[headed[0].name] == QUALIFIED and (own := _rather_than_repeated(headed[0], ranked)):
        doubts.warn(
            f"the name is {described(own)}, since {described(headed[0])} repeats itself. "
            f"To change that: {doubts.flag('name', headed[0].name)}."
        )
        return Names([own.name], [], is_guess=True)
    if usual and not headed:
        if usual.is_serial and not usual.is_wordy:
            doubts.warn(f"the names in {described(usual)} look like serial numbers. --map name=COLUMN chooses another.")
        return Names([usual.name], [])
    if brand and not headed:
        return Names(brand, [])
    if not ranked or (not headed and ranked[0].has_house_numbers):
        ranked = _repeated_names(columns) + ranked
        scores |= {column.name: scores.get(column.name, 0) for column in ranked}
        worth |= {column.name: worth.get(column.name, UNKNOWN) for column in ranked}
    if not ranked:
        return Names([], [])

    best = (headed or ranked)[0]
    as_likely = [other for other in headed if scores[best.name] - scores[other.name] < TIE]
    best = next((other for other in as_likely if _abbreviates(best, other)), best)
    variants = _variants(best, columns)
    variants += [other.name for other in as_likely if _abbreviates(other, best) and other.name not in variants]
    rivals = [
        other
        for other in headed or ranked
        if other is not best
        and scores[best.name] - scores[other.name] < TIE
        and other.name not in variants
        and not _agree(best, other)
        and other.has_house_numbers <= best.has_house_numbers
    ]
    if rivals and worth[best.name] > THING:
        raise Undecided(
            f"{doubts.label} has no column that is clearly the name: {described(best)} and {described(rivals[0])} "
            f"are as likely. Choose with {doubts.flag('name', best.name)} or {doubts.flag('name', rivals[0].name)}."
        )
    if rivals or not headed:
        other = f"; {described(rivals[0])} is as likely" if rivals else ""
        cure = doubts.flag("name", rivals[0].name if rivals else "COLUMN")
        doubts.warn(
            f"no heading says which column is the name, so {described(best)} was taken{other}. To change that: {cure}."
        )
    return Names([best.name], variants, not headed)


def _is_repeated_area(column: Column) -> bool:
    return column.heading.has("area") and bool(column.values) and column.distinct <= VARIED


def _rather_than_repeated(headed: Column, ranked: list[Column]) -> Column | None:
    """Someone's name that comes again and again, such as a surveyor's, yields to words that are each row's own."""
    if not headed.values or headed.distinct > REPEATED:
        return None
    return next((c for c in ranked if c.distinct >= OWN and c.filled >= OWN and not c.has_house_numbers), None)


def _repeated_names(columns: list[Column]) -> list[Column]:
    """A last resort, for a list of chains: words under a heading that says nothing, with some variety."""
    found = [
        column
        for column in columns
        if column.heading.is_unknown
        and column.is_wordy
        and not (column.has_streets or column.has_house_numbers or column.depth)
        and column.filled >= OWN
        and len(set(column.plain)) > 2
        and column.distinct >= VARIED
    ]
    return sorted(found, key=lambda column: -column.distinct)


def _is_beyond_doubt(usual: Column, columns: list[Column]) -> bool:
    """A chain repeats its name, which may be as short as Q8. A repeated company or location is no place's name."""
    if not usual.values:
        return True
    if not (usual.heading.has("name") or key(usual.name) in _SURE) or usual.is_serial or _is_surname(usual, columns):
        return False
    if usual.distinct < 0.5 and key(usual.name) in _SHARED:
        return False
    return usual.is_wordy or (usual.distinct < 0.75 and usual.share(lambda text: any(map(str.isalpha, text))) > 0.5)


def _is_surname(column: Column, columns: list[Column]) -> bool:
    return column.heading.only("name") and any(key(other.name) in _FIRST_NAMES for other in columns)


def _worth(column: Column, has_address: bool) -> float:
    words, context = column.heading, column.context
    if words.has(*_NOT_NAMES) or (
        context.has(*_NOT_NAMES, "area") and not (context.only("address") and words.only("title"))
    ):
        return 0
    if words.has("area") and not words.has("thing"):  # only a list of towns is named by its towns
        return 0 if has_address or words.has("id", "code") else AREA + 0.2 * words.has("name")
    # Brazil's registers start the heading of a name with NO, which elsewhere is a number.
    if words.has("thing") and words.words[0][0] in _NAME_PREFIXES:
        return OF_A_THING * bool(column.values)
    if words.has("name", "title"):
        if words.has("alt", "branch"):
            return ALTERNATIVE
        if words.has("area", "id", "code") or not words.only("name", "title", "thing", "language"):
            points = QUALIFIED + 0.4 * (words.has("thing") and not words.has("area"))
        else:
            points = TITLE if not words.has("name") else OF_A_THING if words.has("thing") else PURE
        return points - 0.1 * words.has("language") - 0.4 * max(column.depth - 1, 0) * (points > OF_A_THING)
    if words.has("thing") and words.only("thing", "language"):
        return THING
    if context.has("name") and words.only("language", "thing"):  # as name.en
        return QUALIFIED
    return UNKNOWN if words.is_unknown or (words.has("thing", "branch") and not words.has("id", "code")) else 0


def _may_hold_names(column: Column, worth: float) -> bool:
    if not column.values:
        return worth > THING
    if (
        not column.is_wordy
        or (column.is_serial and worth != OF_A_THING)
        or any(isinstance(v, dict) for v in column.present[:1] if worth <= THING)
    ):
        return False
    if worth > THING:
        return True
    enough = len(column.plain) >= 3 and column.filled >= 0.8 and column.distinct >= 0.75
    return not column.has_streets and (enough or (worth == THING and column.distinct >= 0.5))


def _bonus(column: Column) -> float:
    return DISTINCT * column.distinct * min(1.0, 0.3 + column.filled)


def _variants(chosen: Column, columns: list[Column]) -> list[str]:
    """The same heading in other languages, or with a word such as "short"."""
    stem = chosen.heading.without("language", "alt", "filler", "name")
    return [
        column.name
        for column in columns
        if column is not chosen
        and column.heading.without("language", "alt", "filler", "name") == stem
        and column.heading.words != chosen.heading.words
        and column.heading.has("name") == chosen.heading.has("name")
        and column.context == chosen.context
        and (column.is_wordy or not column.values)
    ]


def _abbreviates(short: Column, full: Column) -> bool:
    """Whether in most rows one is the other with letters left out, as "St Mary's PS" of a school's whole name."""
    rows = [(key(str(a)), key(str(b))) for a, b in zip(short.values, full.values, strict=True) if a and b]
    shortened = sum(len(a) < len(b) and a[:1] == b[:1] and _has_letters_in_order(b, a) for a, b in rows)
    return shortened > len(rows) / 2


def _has_letters_in_order(text: str, letters: str) -> bool:
    rest = iter(text)
    return all(letter in rest for letter in letters)


def _agree(one: Column, other: Column) -> bool:
    same = sum(key(str(a)) == key(str(b)) for a, b in zip(one.values, other.values, strict=True))
    return same > 0.8 * len(one.values)
