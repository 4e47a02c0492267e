"""WordNet's nouns through NLTK, from the system's copy or NLTK's own."""

from __future__ import annotations

import io
import os
import re
import sys
import threading
import warnings
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from quadsky_db.errors import ServerError
from quadsky_db.packages import advice

if TYPE_CHECKING:
    from nltk.corpus.reader.wordnet import Synset, WordNetCorpusReader

FOLDERS = (
    "/usr/share/wordnet",
    "/usr/share/wordnet-3.0/dict",
    "/usr/local/WordNet-3.0/dict",
    "/opt/homebrew/opt/wordnet/dict",
    "/usr/local/opt/wordnet/dict",
)
LEXICOGRAPHER_FILES = 45
_reading = threading.Lock()  # NLTK's reader seeks in shared file handles


def folder() -> Path:
    """Where WordNet's files are."""
    own = os.environ.get("QUADSKY_WORDNET")
    for place in [own] if own else [*FOLDERS, os.path.expanduser("~/nltk_data/corpora/wordnet")]:
        if os.path.isfile(os.path.join(place, "data.noun")):
            return Path(place).resolve()
    raise ServerError(
        "Comparing categories by their meaning needs WordNet 3.0 or 3.1, which was not found. "
        f"Install it ({advice('wordnet')}), or set QUADSKY_WORDNET to the folder that holds data.noun."
    )


def version() -> str:
    """3.0 or 3.1, which scores a few words otherwise."""
    with (folder() / "data.noun").open(errors="replace") as file:
        found = re.search(r"WordNet (\d\.\d)", file.read(3000))
    return found[1] if found else "unknown"


def lineages(keyword: str) -> Sequence[dict[int, tuple[int, int]]]:
    """For each noun sense of a keyword: every ancestor, with its depth and the steps up to it."""
    with _reading:
        return [_lineage(sense) for sense in _reader().synsets(keyword.replace(" ", "_"), "n")]


@lru_cache(maxsize=1 << 16)
def _lineage(sense: Synset) -> dict[int, tuple[int, int]]:
    found: dict[int, tuple[int, int]] = {}
    generation = [sense]
    steps = 0
    while generation:
        for synset in generation:
            found.setdefault(synset.offset(), (synset.max_depth(), steps))
        generation = [up for synset in generation for up in synset.hypernyms() + synset.instance_hypernyms()]
        steps += 1
    return found


@cache
def _reader() -> WordNetCorpusReader:
    # NLTK imports these if it can. In a server they may be the system's, built for another NumPy, and then they crash.
    hidden = [
        name
        for name in ("scipy", "sklearn", "matplotlib", "pandas")
        if "plpy" in sys.modules and name not in sys.modules
    ]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        import nltk
        from nltk.corpus.reader.wordnet import WordNetCorpusReader
    finally:
        for name in hidden:
            del sys.modules[name]

    class Nouns(WordNetCorpusReader):
        """Reads the noun index alone, and does without the files that Debian's package lacks."""

        def open(self, file: str) -> object:
            if file == "lexnames":
                return io.StringIO("".join(f"{n} file{n} 0\n" for n in range(LEXICOGRAPHER_FILES)))
            if file in ("index.adj", "index.adv", "index.verb"):
                return io.StringIO()
            if file == "index.noun":
                return io.StringIO((root / file).read_text())
            return super().open(file)

        def _scan_satellites(self) -> None:
            self.satellite_offsets: set[int] = set()

        def map_wn(self, version: str = "wordnet") -> None:
            return None

    root = folder()
    nltk.data.path.append(str(root))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return Nouns(str(root), None)
