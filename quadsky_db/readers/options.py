"""How the user wants an input read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from quadsky_db.datatypes.arguments import Box, Columns
from quadsky_db.datatypes.keywords import ReadKeywords
from quadsky_db.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    """A field of `mapping` may be for one source, as in "shops:name". So may a value of the next three, as in
    "shops:EPSG:27700", of which there may be a list.
    """

    mapping: Columns | None = None  # the columns of fields; the other fields are recognised
    crs: Any = None
    layer: Any = None
    encoding: Any = None
    skip_bad_rows: bool = False
    skip_closed: bool = False
    bbox: Box | None = None
    source: str = ""  # of one input among several, so that advice can name it

    @staticmethod
    def taken_from(keywords: dict[str, Any]) -> "ReadOptions":
        """Those that are for readers, which leave `keywords`."""
        return ReadOptions(**{name: keywords.pop(name) for name in ReadKeywords.__annotations__ if name in keywords})

    def of(self, source: str, sources: Collection[str]) -> "ReadOptions":
        """Those for one of several inputs. Its own outrank those for all."""
        mapping = self.mapping
        if isinstance(mapping, Mapping):
            fields = [(*str(key).rpartition(":")[::2], columns) for key, columns in mapping.items()]
            if unknown := {owner for owner, _, _ in fields} - {"", *sources}:
                raise InputError(f"--map names the input {min(unknown)!r}. The inputs are: {', '.join(sources)}.")
            mapping = {field: columns for wanted in ("", source) for owner, field, columns in fields if owner == wanted}
        crs, layer, encoding = (_for_source(each, source, sources) for each in (self.crs, self.layer, self.encoding))
        return replace(
            self, mapping=mapping, crs=crs, layer=layer, encoding=encoding, source=source if len(sources) > 1 else ""
        )


AS_IT_IS = ReadOptions()


def _for_source(given: Any, source: str, sources: Collection[str]) -> Any:
    chosen: dict[str, object] = {}
    for value in given if isinstance(given, list | tuple) else [given]:
        owner = max(
            (name for name in sources if isinstance(value, str) and value.startswith(f"{name}:")), key=len, default=""
        )
        chosen[owner] = value[len(owner) + 1 :] if owner else value
    return chosen.get(source, chosen.get(""))
