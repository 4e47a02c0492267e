"""Find how a text file is encoded."""

import codecs
import re
from pathlib import Path
from typing import TextIO

from quadsky_db.errors import InputError
from quadsky_db.readers.columns.roles import heading
from quadsky_db.readers.formats.code_pages.alphabets import fittest_page
from quadsky_db.readers.raw_table import Request

_CHUNK = 2**20
_SAMPLE = 2**16
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
# Statistics cannot tell these apart in a few names, so the commonest that spells plausible words is taken.
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_RARER_LATIN_PAGES = ("cp1254", "cp1257")
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "koi8_r", "cp932", "gb18030", "cp949", "big5"]
_PUNCTUATION = "’´–—\xa0°º®™…"


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if max(even, odd) > min(len(head), 200) / 6 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def checked_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"{name!r} is not a text encoding. Give --encoding one such as utf-8 or cp1252.") from None
    return codecs.lookup(name).name


def open_text(path: Path, encoding: str) -> TextIO:
    """The file's text after any byte-order mark, with its own line ends."""
    return path.open(encoding="utf-8-sig" if encoding == "utf-8" else encoding, newline="")


def find_encoding(path: Path, request: Request) -> str:
    """An encoding that decodes the whole file."""
    with path.open("rb") as file:
        marked = marked_encoding(file.read(200))
    stated = checked_encoding(request.options.encoding) if request.options.encoding else marked
    line = _first_bad_line(path, stated or "utf-8")
    if line is None:
        return stated or "utf-8"
    if stated is None:
        sample = _unusual_words(path)
        guess = None if _mostly_utf8(sample) else _by_header(path) or _guess_code_page(sample)
        if guess and _first_bad_line(path, guess) is None:
            _warn_of_guess(request, guess, sample)
            return guess
    raise InputError(
        f"{request.label}, line {line}: the text is not valid {(stated or 'utf-8').removesuffix('-sig')}. "
        "The file may be cut short or mix encodings. Save it as UTF-8, or name its encoding with --encoding."
    )


def embedded_encoding(path: Path, start: int, request: Request) -> str:
    """The encoding of the text that follows a binary header of `start` bytes."""
    sample = _unusual_words(path, start)
    if _mostly_utf8(sample):
        return "utf-8"
    guess = _guess_code_page(sample) or "cp1252"
    _warn_of_guess(request, guess, sample)
    return guess


def _warn_of_guess(request: Request, guess: str, sample: bytes) -> None:
    example = sample.split(b"\n")[0].decode(guess, "replace").strip()[:40]
    request.warn(f"the text is not UTF-8 and was read as {guess}. If {example!r} looks wrong, use --encoding NAME.")


def _by_header(path: Path) -> str | None:
    """The one legacy encoding in which the top of a file spells headings. A few rows are too little for statistics."""
    with path.open("rb") as file:
        top = b"".join(file.readline(2000) for _ in range(3))

    def known(page: str) -> int:
        cells = [cell for cell in re.split(r'[\r\n\t,;"|]', top.decode(page, "replace")) if not cell.isascii()]
        words = [word for cell in cells if "\ufffd" not in cell for word, roles in heading(cell).words if roles]
        return sum(len(word) > 1 and not word.isascii() for word in words)

    (second, _), (most, page) = sorted((known(page), page) for page in _OTHER_PAGES)[-2:]
    return page if most > max(1, 2 * second) else None


def _guess_code_page(sample: bytes) -> str | None:
    """The likeliest legacy encoding of some words that are not ASCII."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(run for run in runs if run > 2) > sum(runs) / 3:  # whole words are outside ASCII: not the Latin alphabet
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_PAGES).best():
            return best.encoding
    texts = {page: sample.decode(page, "replace") for page in (*_LATIN_PAGES, *_RARER_LATIN_PAGES)}
    oddity = {page: _oddity(text) for page, text in texts.items() if "\ufffd" not in text}
    usual = min((page for page in _LATIN_PAGES if page in oddity), key=oddity.__getitem__, default=None)
    if usual is None:
        return None
    return fittest_page({page: texts[page] for page in oddity if oddity[page] <= oddity[usual]}, usual)


def _oddity(text: str) -> int:
    """How many characters are symbols within a word, or capitals after a small letter."""
    count = 0
    for before, character, after in zip(" " + text, text, text[1:] + " ", strict=False):
        if character.isascii() or character in _PUNCTUATION:
            continue
        if character.isalpha() and character not in "ˆƒªµ":
            count += character.isupper() and before.islower()
        elif character in "“‘«„¿¡£€":
            count += before.isalpha() and after.isalpha()
        else:
            count += after.isalpha() or (before.isalpha() and character not in "”»")
    return count


def _first_bad_line(path: Path, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    with path.open("rb") as file:
        try:
            while chunk := file.read(_CHUNK):
                decoder.decode(chunk)
                line += chunk.count(b"\n")
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            return line + error.object.count(b"\n", 0, error.start)
        except UnicodeError:
            return line
    return None


def _unusual_words(path: Path, start: int = 0) -> bytes:
    """The first cells that hold bytes outside ASCII, one a line."""
    sample = b""
    with path.open("rb") as file:
        file.seek(start)
        while len(sample) < _SAMPLE and (chunk := file.read(_SAMPLE) + file.readline(_SAMPLE)):
            if not chunk.isascii():
                sample += b"".join(cell + b"\n" for cell in re.split(rb'[\r\n\t,;"]|  +', chunk) if not cell.isascii())
    return sample


def _mostly_utf8(sample: bytes) -> bool:
    cells = sample.splitlines()
    return sum("\ufffd" not in cell.decode("utf-8", "replace") for cell in cells) * 2 >= len(cells)
