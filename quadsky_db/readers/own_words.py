"""A user's own files of words, as the text that the setting `words` holds."""

import os
from collections.abc import Sequence
from pathlib import Path

from quadsky_db.errors import InputError
from quadsky_db.languages import form
from quadsky_db.readers.formats.code_pages.decoding import find_encoding, open_text
from quadsky_db.readers.raw_table import Request
from quadsky_db.settings import MAX_WORDS_TEXT

MOST_BYTES = 4 * MAX_WORDS_TEXT


def own_words(given: object, warnings: list[str]) -> str:
    """`given` is a file, the text of one, or a list of either."""
    every: Sequence[object] = given if isinstance(given, list | tuple) else [given]
    return "\n".join(str(each) if _is_text(each) else _read(each, warnings) for each in every)


def _is_text(given: object) -> bool:
    return isinstance(given, str) and (not given or "\n" in given)


def _read(file: object, warnings: list[str]) -> str:
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"words must be a file of words, or its text, and not {file!r}.")
    path = Path(file).expanduser()
    request = Request(str(file), warnings=warnings)
    if not path.is_file():
        raise InputError(f"There is no file of words {str(file)!r}. Check the path.")
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"{file} is too long for a file of words, which may have {MAX_WORDS_TEXT:,} characters.")
    try:
        with open_text(path, find_encoding(path, request)) as opened:
            text = opened.read().removeprefix("\ufeff")
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from None
    except InputError:
        raise InputError(f"{file} is not plain text in one encoding. Save it as UTF-8.") from None
    if not form.parse(text, str(file)).sections:
        raise InputError(f"{file} has no words. It takes a [section], and under it lines such as: hospital = hosp, hsp")
    return text
