"""How well one new name matches those of the records near it. It is called once a record, so it avoids arrays."""

from collections.abc import Sequence

from rapidfuzz import fuzz, process

from quadsky_db.core.text.names import name_forms

UNLIKE = 45  # percent; below it a name is not looked at further


def name_scores(name: str, known: Sequence[Sequence[str]]) -> list[float]:
    """A score from 0 to 1 for each of some records, given the cores of its names."""
    scores = [0.0] * len(known)
    owner, cores = [n for n, own in enumerate(known) for _ in own], [core for own in known for core in own]
    for form in name_forms(name[:1000]):
        asked = " ".join(form.core)
        marks = _marks(asked)
        for core, contained, at in process.extract(
            asked, cores, scorer=fuzz.token_set_ratio, score_cutoff=UNLIKE, limit=None
        ):
            spelt = max(fuzz.token_sort_ratio(asked, core), fuzz.ratio(asked.replace(" ", ""), core.replace(" ", "")))
            score = (max(contained, spelt) + spelt) / 200
            if marks - _marks(core) and _marks(core) - marks:
                score /= 2
            scores[owner[at]] = max(scores[owner[at]], score**2)
    return scores


def _marks(core: str) -> set[str]:
    return {word for word in core.split() if len(word) == 1 or not word.rstrip("~").isalpha()}
