"""Columns of text that are wholly numbers or dates, as those. Whatever would read otherwise afterwards stays text."""

import datetime
import re
from collections.abc import Callable, Collection
from decimal import Decimal

EXACT_DIGITS = 15  # as many as a float, and so a spreadsheet, keeps of any number
_WHOLE = re.compile(r"0|-?[1-9][0-9]*")  # with a leading zero or a plus it is a code or a phone
_FRACTION = re.compile(r"-?(0|[1-9][0-9]*)[.,][0-9]+")
_MAY_BE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_ISO_TIME = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9]{2}:[0-9]{2}(:[0-9]{2})?)?")
# Of those that read every value, all must give the same dates. With points the day always comes first.
_DATE_FORMS = "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d", "%d.%m.%Y", "%d-%m-%Y", "%m-%d-%Y"
Converted = dict[str, object]


def typed(values: list[object]) -> list[object]:
    """The column with its text converted, if all of that can be. Blank text becomes None."""
    present = {value for value in values if isinstance(value, str) and value.strip()}
    if not present:
        return values
    for convert in (_numbers, _iso_dates, _local_dates):
        converted = convert(present)
        if converted:
            return [converted.get(value) if isinstance(value, str) else value for value in values]
    return values


def with_times_of_day(values: list[object]) -> list[object]:
    """Dates among times are midnights, which a spreadsheet does not tell from dates."""
    if set(map(type, values)) - {type(None)} != {datetime.date, datetime.datetime}:
        return values
    midnight = datetime.time()
    return [datetime.datetime.combine(each, midnight) if type(each) is datetime.date else each for each in values]


def fits_a_float(value: Decimal) -> bool:
    return Decimal(repr(float(value))) == value


def _numbers(texts: Collection[str]) -> Converted | None:
    fractions = [text for text in texts if not _WHOLE.fullmatch(text)]
    if not all(map(_FRACTION.fullmatch, fractions)):
        return None
    if not fractions:
        is_short = all(len(text.lstrip("-")) <= EXACT_DIGITS for text in texts)
        return {text: int(text) for text in texts} if is_short else None
    with_comma = [text for text in fractions if "," in text]
    if 0 < len(with_comma) < len(fractions) or all(map(_MAY_BE_THOUSANDS.fullmatch, fractions)):
        return None
    exact = {text: Decimal(text.replace(",", ".")) for text in texts}
    are_section_numbers = len({exact[text] for text in fractions}) < len(fractions)  # such as 1.1 and 1.10
    if are_section_numbers or not all(map(_is_a_printed_float, exact.values())):
        return None
    return {text: float(number) for text, number in exact.items()}


def _is_a_printed_float(value: Decimal) -> bool:
    digits = len(value.normalize().as_tuple().digits)
    return Decimal(f"{float(value):.{digits}g}") == value


def _iso_dates(texts: Collection[str]) -> Converted | None:
    if all(map(_ISO_DATE.fullmatch, texts)):
        return _all_read(texts, datetime.date.fromisoformat)
    return _all_read(texts, datetime.datetime.fromisoformat) if all(map(_ISO_TIME.fullmatch, texts)) else None


def _local_dates(texts: Collection[str]) -> Converted | None:
    def read_as(form: str) -> Converted | None:
        return _all_read(texts, lambda text: datetime.datetime.strptime(text, form).date())

    readings = list(filter(None, map(read_as, _DATE_FORMS)))
    return readings[0] if readings and all(each == readings[0] for each in readings) else None


def _all_read(texts: Collection[str], read: Callable[[str], object]) -> Converted | None:
    try:
        return {text: read(text) for text in texts}
    except ValueError:
        return None
