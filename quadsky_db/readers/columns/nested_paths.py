"""Dotted paths to the values inside a column, such as geometry.location.lat."""

from collections.abc import Iterator

from quadsky_db.datatypes.cells import Attributes
from quadsky_db.readers.cell_values import BadRow
from quadsky_db.readers.columns import structs

_DEEPEST = 12  # of the paths that are found unasked


def members(value: object) -> dict[str, object]:
    """Those of an object, also of one that is saved as text, or is alone in a list."""
    if isinstance(value, str):
        if value[:1] in "{[":
            try:
                value = structs.parse(value)
            except BadRow:
                return {}
        elif "<" in value and ">" in value:
            return dict(structs.html_attributes(value))
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    return value if isinstance(value, dict) else {}


def inside(path: str, value: object, depth: int = 0) -> Iterator[tuple[str, object]]:
    """Every path below a value, with what it leads to. A geometry is not taken apart."""
    found = members(value) if depth < _DEEPEST else {}
    if not ("type" in found and "coordinates" in found):
        for name, member in found.items():
            yield f"{path}.{name}", member
            yield from inside(f"{path}.{name}", member, depth + 1)


def follow(values: Attributes, path: str) -> object:
    """Names may hold dots themselves. In a list, a number picks an item, and a name looks in the first."""
    if path in values:
        return values[path]
    at = path.find(".")
    while at >= 0:
        if (value := values.get(path[:at])) is not None:
            rest = path[at + 1 :]
            if isinstance(value, list) and value:
                below = {str(n): item for n, item in enumerate(value)} if rest[:1].isdigit() else members(value[0])
            else:
                below = members(value)
            if (found := follow(below, rest)) is not None:
                return found
        at = path.find(".", at + 1)
    return None
