"""Read one coordinate as people write it, and check that a position is on Earth."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

from quadsky_db.readers.cell_values import PLACEHOLDERS, BadRow, as_typed, shown
from quadsky_db.readers.positions import hemispheres

Coordinates = tuple[float | None, float | None]
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "‘": "'", "′": "'", "″": '"', "”": '"', "“": '"', "º": "°", "˚": "°", "٫": "."}
)
_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])? ?(?P<sign>[-+])? ?(?P<degrees>{_NUMBER})
    (?:(?:\ ?[°D:]\ ?|\ )(?P<minutes>{_NUMBER})
        (?:(?:\ ?[':]\ ?|\ )(?P<seconds>{_NUMBER})\ ?(?:"|'')?|\ ?'?)
    |\ ?°?)
    \ ?(?P<after>[NSEW])?""".replace(")? ?", r")?\ ?"),
    re.VERBOSE,
)
# As pilots and weather services write it: two digits of degrees or three, two of minutes, and perhaps two of seconds.
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d)?([.,]\d+)? ?([NSEW])")
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(E[-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<group>[,. '])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?")
# As the forms of field surveys write it: latitude, longitude, height and accuracy.
SURVEY_POINT = re.compile(r"(-?\d{1,2}\.\d+) (-?\d{1,3}\.\d+) -?[\d.]+ [\d.]+")
_BETWEEN = [re.compile(each) for each in (" ?[;|/] ?", " ?, ", "(?<=[NSEW]),? ?(?=[-\\d])", " ", ",")]
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}


def coordinate(value: Any, axis: str, projected: bool = False, heading: str | None = None) -> float | None:
    """A longitude or latitude as a number, or None where it is missing."""
    if value is None:
        return None
    try:
        number = float(value)
    except ValueError:
        return _written(value, axis, projected, heading)
    except (TypeError, OverflowError):
        raise _unreadable(value, axis) from None
    if ("_" in value) if type(value) is str else isinstance(value, bool):  # Python alone reads these as numbers
        raise _unreadable(value, axis)
    return None if math.isnan(number) else number


def _written(value: str, axis: str, projected: bool, heading: str | None) -> float | None:
    text = " ".join(unicodedata.normalize("NFKC", value.translate(_SIGNS)).upper().split())
    if not text or text.lower() in PLACEHOLDERS:
        return None
    text = text.removeprefix("'")  # a spreadsheet's mark for text
    grouped = _GROUPED.fullmatch(text)
    if _DECIMAL_COMMA.fullmatch(text):
        if grouped and projected:
            raise BadRow(
                "unreadable coordinate",
                f"the comma in {shown(value)} may mark thousands or decimals. Write the number without separators",
            )
        return float(text.replace(",", "."))
    if grouped and projected:
        return float(text.replace(grouped["group"], "").replace(",", "."))
    if re.fullmatch(r"[-+]?\d+(\.\d+)?", text):
        return float(text)
    angle = _ANGLE.fullmatch(text) or _ANGLE.fullmatch(_unpacked(hemispheres.with_letter(text, heading)))
    if angle is None or projected:
        raise _unreadable(value, axis)
    return _degrees(angle, value, axis)


def _unpacked(text: str) -> str:
    packed = _PACKED.fullmatch(text)
    if not packed:
        return text
    *parts, fraction, hemisphere = packed.groups("")
    return " ".join(parts).rstrip() + fraction + hemisphere


def _degrees(angle: re.Match[str], value: str, axis: str) -> float:
    parts = [float(part.replace(",", ".")) for part in angle.group("degrees", "minutes", "seconds") if part]
    hemisphere = angle["before"] or angle["after"]
    if (
        any(part >= 60 for part in parts[1:2])
        or any(part > 60 for part in parts[2:])  # rounding writes 60 seconds
        or not all(part.is_integer() for part in parts[:-1])
        or (angle["before"] and angle["after"])
        or (angle["sign"] == "-" and hemisphere in ("N", "E"))
    ):
        raise _unreadable(value, axis)
    if hemisphere and hemisphere not in _HEMISPHERES[axis]:
        raise BadRow(
            "unreadable coordinate",
            f"{shown(value)} is no {axis}, so the axes look swapped. Use --map lon=COLUMN --map lat=COLUMN",
        )
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if angle["sign"] == "-" or hemisphere in ("S", "W") else size


def _unreadable(value: object, axis: str) -> BadRow:
    return BadRow("unreadable coordinate", f"{shown(value)} is not a {axis}. Write it as a number, such as 51.5074")


def from_parts(values: Mapping[str, object], columns: Sequence[str]) -> object:
    """A coordinate whose degrees, minutes, seconds and hemisphere may each have a column."""
    first = values.get(columns[0])
    return first if len(columns) == 1 or first is None else " ".join(as_typed(values.get(each)) for each in columns)


def under_headings(x: object, y: object, lon: str | None, lat: str | None, projected: bool) -> Coordinates:
    """A number with no sign or hemisphere of its own lies in the one that its column's heading states."""
    is_west, is_south = (False, False) if projected else hemispheres.said_by_headings(lon, lat)

    def signed(value: object, axis: str, heading: str | None, is_negative: bool) -> float | None:
        number = coordinate(value, axis, projected, heading)
        return -abs(number) if is_negative and number and not hemispheres.has_its_own(as_typed(value)) else number

    return signed(x, "longitude", lon, is_west), signed(y, "latitude", lat, is_south)


def split_pair(value: object) -> tuple[object, object]:
    """The two coordinates that one value holds, in their order. It may be an address that ends with them."""
    if isinstance(value, list) and len(value) in (2, 3):
        return value[0], value[1]
    text = " ".join(unicodedata.normalize("NFKC", as_typed(value)[-300:].translate(_SIGNS)).split())
    if not text or text.lower() in PLACEHOLDERS:
        return None, None
    if survey := SURVEY_POINT.fullmatch(text):
        return survey[1], survey[2]
    text = text.rpartition("(")[2].strip("[]() ").removeprefix("geo:")
    for separator in _BETWEEN:
        if len(parts := separator.split(text)) == 2:
            return parts[0], parts[1]
    raise BadRow("unreadable coordinate", f"{shown(value)} is not two coordinates. Write them as in 51.5074, -0.1278")


class OffEarth(BadRow):
    """A position that is not on Earth."""

    def __init__(self, x: float, y: float) -> None:
        axis, value, limit = ("latitude", y, 90) if abs(x) <= 180 else ("longitude", x, 180)
        if abs(x) <= 90 and abs(y) <= 180:
            cure = "If the axes are swapped, use --map lon=COLUMN --map lat=COLUMN; if not, correct the value"
        else:
            cure = "Correct the value"
        super().__init__("coordinate out of range", f"the {axis} {value:.12g} is outside -{limit} to {limit}. {cure}")
        self.x = float(x)
        self.y = float(y)
