"""Walk an XML file one element at a time. Namespaces are dropped, entities refused, and nothing is fetched."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from quadsky_db.errors import InputError
from quadsky_db.readers import limits
from quadsky_db.readers.cell_values import json_row
from quadsky_db.readers.formats.code_pages.decoding import find_encoding, open_text
from quadsky_db.readers.raw_table import Request, Row, Table, column_names

_CHUNK = 2**18
Record = tuple[dict[str, Any], Any]  # its attributes and its geometry
Found = Iterator[tuple[Element, list[str]]]  # each with the tags of its ancestors


def xml_table(
    path: Path, request: Request, tags: Collection[str], records: Callable[[Found], Iterator[Record]]
) -> Table:
    """The records that are made from the elements with some tags."""
    encoding = encoding_of(path, request)
    return table_of(lambda: records(elements(path, encoding, request.label, lambda tag, _: tag in tags)), request)


def table_of(read: Callable[[], Iterator[Record]], request: Request) -> Table:
    """A first pass collects the columns."""
    keys = dict.fromkeys(name for values, _ in read() for name in values) or {"name": None}
    names = dict(zip(keys, column_names(keys, request), strict=True))

    def rows() -> Iterator[Row]:
        for number, (values, geometry) in enumerate(read(), 1):
            yield number, json_row({names[name]: value for name, value in values.items()})[0], geometry

    return Table(list(names.values()), rows(), "geometry", unit="feature")


def text_of(element: Element | None) -> str | None:
    return None if element is None else " ".join(filter(None, map(str.strip, element.itertext()))) or None


def encoding_of(path: Path, request: Request) -> str:
    with path.open("rb") as file:
        declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", file.read(200), re.IGNORECASE)
    if declared and not request.options.encoding:
        return find_encoding(path, replace(request, options=replace(request.options, encoding=declared[1].decode())))
    return find_encoding(path, request)


def elements(path: Path, encoding: str, label: str, is_wanted: Callable[[str, list[str]], bool]) -> Found:
    """`is_wanted` is asked of each element outside a wanted one, by its tag and those of its ancestors."""
    parser = expat.ParserCreate()
    above = list[str]()
    done: list[tuple[Element, list[str]]] = []
    builder: TreeBuilder | None = None
    level = held = 0

    def refuse(cause: str) -> InputError:
        return InputError(f"{label}, line {parser.CurrentLineNumber}: {cause}.")

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal builder, level
        tag = name.rpartition(":")[2]
        if len(above) > limits.NESTING:
            raise refuse(f"elements are nested deeper than the limit of {limits.NESTING}. Flatten the folders")
        if builder is None and is_wanted(tag, above):
            builder = TreeBuilder()
            level = len(above)
        if builder is not None:
            builder.start(tag, {key.rpartition(":")[2]: text for key, text in attributes.items() if key[:5] != "xmlns"})
        above.append(tag)

    def end(name: str) -> None:
        nonlocal builder, held
        tag = above.pop()
        if builder is not None:
            element = builder.end(tag)
            if len(above) == level:
                done.append((element, above[:]))
                builder = None
        if builder is None:
            held = 0

    def entity(*_: object) -> None:
        raise refuse("it declares entities, which are not read. Save it again without its DOCTYPE")

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.EntityDeclHandler = entity
    parser.CharacterDataHandler = lambda text: builder.data(text) if builder is not None else None
    try:
        with open_text(path, encoding) as file:
            chunk = file.read(_CHUNK).lstrip("\ufeff \t\r\n")
            while chunk:
                held += len(chunk)
                if held > limits.RECORD_CHARACTERS:
                    raise refuse(f"a record is over the limit of {limits.RECORD_CHARACTERS:,} characters. Simplify it")
                parser.Parse(chunk, False)
                yield from done
                done.clear()
                chunk = file.read(max(_CHUNK, held))
            parser.Parse("", True)
            yield from done
    except (expat.ExpatError, UnicodeError) as error:
        raise InputError(f"{label} is not valid XML ({error}). Download or save it again.") from None
