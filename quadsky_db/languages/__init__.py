"""The words of each language, one file a language. docs/languages.md describes the files.

They are part of the package, like its constants, so they reach every process that imports it.
"""

from functools import cache
from importlib import resources

from quadsky_db.languages.form import Language, parse

ANY = "mul"  # ISO 639's code for many languages. Its words always apply
FALLBACK = "en"  # for rows that show no language
_SUFFIX = ".ini"


@cache
def shipped() -> dict[str, Language]:
    """By code. `ANY` and `FALLBACK` come first, so that their headings are preferred."""
    files = {
        file.name.removesuffix(_SUFFIX): file
        for file in resources.files(__name__).iterdir()
        if file.name.endswith(_SUFFIX)
    }
    codes = sorted(files, key=lambda code: (code != ANY, code != FALLBACK, code))
    return {code: parse(files[code].read_text("utf-8-sig"), code + _SUFFIX) for code in codes}


def pooled(section: str, key: str) -> list[str]:
    """One line's words in all the languages, each once."""
    return list(dict.fromkeys(word for language in shipped().values() for word in language.words(section, key)))
