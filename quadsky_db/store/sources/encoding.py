"""Entities as the database takes them: lines for COPY, or JSON where COPY cannot serve."""

import json
import struct
from collections.abc import Sequence

from quadsky_db.entities import Entity

encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode
_encode_sorted = json.JSONEncoder(
    ensure_ascii=False, check_circular=False, separators=(",", ":"), sort_keys=True
).encode
_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})
_POINT = struct.Struct("<dd").pack
_SRID = struct.pack("<I", 4326)
POINT_HEADER = "0101000020e6100000"  # of hexadecimal extended WKB in WGS 84
NULL = "\\N"


def escaped(text: str) -> str:
    return text.translate(_ESCAPES) if "\\" in text or not text.isprintable() else text


def copy_lines(rows: Sequence[Entity]) -> list[str]:
    """The columns of the query copy_entities, but for the source and the digest."""
    # All are encoded at once, which is several times faster, with a NUL between them, which no value holds.
    between = [each for row in rows for each in (row.attributes, "\0")]
    attributes = _encode_sorted(between)[1 : -len(',"\\u0000"]')].replace("\\", "\\\\").split(',"\\\\u0000",')
    lines = []
    for row, own in zip(rows, attributes, strict=bool(rows)):
        _, key, name, alt_names, address, postcode, categories, phone, website, _, lon, lat, shape, brand = row
        texts = [key, name or "\0", address or "\0", postcode or "\0", phone or "\0", website or "\0", brand or "\0"]
        texts += _array(alt_names) if alt_names else "{}", _array(categories) if categories else "{}"
        joined = "\t".join(texts)
        if "\\" in joined or "\n" in joined or "\r" in joined or joined.count("\t") >= len(texts):
            joined = "\t".join([text.translate(_ESCAPES) for text in texts])
        if lon is None:
            lines.append(f"{joined.replace(chr(0), NULL)}\t{own}\t{NULL}\t{NULL}\t{NULL}\t0")
            continue
        if shape is None:
            geometry = POINT_HEADER + _POINT(lon, lat).hex()
            reach = 0.0
        else:  # the flag and the SRID make it PostGIS's extended WKB
            geometry = (shape[:4] + bytes([shape[4] | 0x20]) + _SRID + shape[5:]).hex()
            reach = _reach(row)
        lines.append(f"{joined.replace(chr(0), NULL)}\t{own}\t{geometry}\t{lon}\t{lat}\t{reach}")
    return lines


def _array(items: list[str]) -> str:
    return '{"' + '","'.join([item.replace("\\", "\\\\").replace('"', '\\"') for item in items]) + '"}'


def _reach(row: Entity) -> float:
    from quadsky_db.core.space.locations import extent

    return extent(row.shape, *row.point) if row.shape and row.point else 0


def as_json(row: Entity) -> str:
    """Version 0.1.0 took a row's digest from this very text."""
    values = row._asdict()
    values.update(row_number=None, attributes=dict(sorted(row.attributes.items())), reach=0)
    if row.brand is None:
        del values["brand"]
    if row.shape is not None:
        values.update(shape=row.shape.hex(), reach=_reach(row))
    return encode(values)
