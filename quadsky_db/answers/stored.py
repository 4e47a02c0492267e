"""The four answers from a stored linkage's last run."""

import json
from itertools import chain, count

import numpy as np

from quadsky_db.answers import deduplicating, differences, joining, merging
from quadsky_db.answers.answer import Answer
from quadsky_db.answers.input_rows import Rows
from quadsky_db.answers.linked import Linked, Links
from quadsky_db.answers.shared_ids import Rules
from quadsky_db.answers.weighed_pairs import Candidates, Weighed
from quadsky_db.core.arrays import Array
from quadsky_db.core.columns.asked import asked_columns
from quadsky_db.core.matching.evidence.in_words import reasons_of
from quadsky_db.datatypes.keywords import ExportKeywords
from quadsky_db.datatypes.summaries import RunSummary
from quadsky_db.entities import Entity
from quadsky_db.errors import InputError
from quadsky_db.settings import DEFAULT_THRESHOLD, parse
from quadsky_db.store.database import Database, query
from quadsky_db.store.source_order import headings, in_given_order
from quadsky_db.store.sources.value_types import restored

EXPORTS = ("joined", "deduplicated", "merged", "diff")


def answer(db: Database, run: RunSummary, what: str, choices: ExportKeywords) -> Answer:
    """Sources that are not named come in the order in which the linkage was given them."""
    left = choices.get("left")
    right = choices.get("right")
    names = in_given_order(db, run["linkage"], run["sources"])
    if unknown := {left, right} - {None, *names}:
        raise InputError(f"The linkage has no source {unknown.pop()!r}. It has: {', '.join(names)}.")
    others = [name for name in names if name not in (left, right)]
    if what == "merged":
        every = _linked(db, run, names)
        return merging.merge(every, choices.get("prefer"), choices.get("newest"), choices.get("provenance", False))
    if what == "deduplicated":
        one = _linked(db, run, [left or names[0]], by_way_of_others=True)
        return deduplicating.dedupe(one, choices.get("drop", False))
    if (len(others) != [left, right].count(None) and None in (left, right)) or (left and left == right):
        raise InputError(f"This export takes two sources. Choose them with --left and --right, of: {', '.join(names)}.")
    two = _linked(db, run, [left or others.pop(0), right or others.pop(0)])
    if what == "joined":
        return joining.join(two, choices.get("how", "left"))
    return differences.diff(two, tolerance=choices.get("tolerance"))


def _linked(db: Database, run: RunSummary, names: list[str], by_way_of_others: bool = False) -> Linked:
    """`by_way_of_others` keeps the links to other sources' records, which are numbered after the last row."""
    places: list[int] = []
    inputs = [_rows(db, run["linkage"], name, places) for name in names]
    keys = ((rows.name, key) for rows in inputs for key in rows.ids(range(len(rows))))
    row = {key: n for n, key in enumerate(keys)}
    other_records = count(len(places))
    found = []
    for link in chain.from_iterable(db.stream(query("links_in_places"), run["linkage"])):
        a = (link["source_a"], link["id_a"])
        b = (link["source_b"], link["id_b"])
        if by_way_of_others:
            row |= {key: next(other_records) for key in (a, b) if key not in row}
        if a in row and b in row:
            found.append((row[a], row[b], link["probability"], link["distance"]))
    table = np.array(found, float).reshape(-1, 4)
    links = Links(table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2], table[:, 3])
    return Linked(
        inputs,
        links,
        np.array(places, np.int64),
        matched=run["matched"] or [],
        ignored=run["settings"].get("ignore", ()),
        rules=_rules(db, run),
    )


def weighed(db: Database, run: RunSummary, linked: Linked) -> Weighed:
    """The stored pairs between two sources."""
    left, right = ({key: n for n, key in enumerate(rows.ids(range(len(rows))))} for rows in linked.inputs)
    batches = db.stream(query("pairs_between"), run["linkage"], *(rows.name for rows in linked.inputs))
    pairs = [pair for pair in chain.from_iterable(batches) if pair["id_a"] in left and pair["id_b"] in right]

    def column(name: str, kind: type) -> Array:
        return np.array([pair[name] for pair in pairs], kind)

    candidates = Candidates(
        a=np.array([left[pair["id_a"]] for pair in pairs], np.int64),
        b=np.array([right[pair["id_b"]] for pair in pairs], np.int64),
        probability=column("probability", float),
        distance=column("distance", float),
        is_linked=column("is_linked", bool),
        decided=column("decided", float),
        reasons=np.column_stack([column("findings", np.int64), column("more_findings", np.int64)]),
    )
    sentences = json.loads(db.value("stored_sentences", run["linkage"]) or "[]")
    settings = run["settings"]
    threshold = settings.get("threshold", DEFAULT_THRESHOLD) if settings.get("cut", "auto") == "auto" else None
    return Weighed(candidates, reasons_of(sentences), threshold)


def _rules(db: Database, run: RunSummary) -> Rules:
    settings = parse({"must_agree": run["settings"].get("must_agree")})
    asked = asked_columns(settings, headings(db, run["linkage"], run["sources"]))
    refused = {
        frozenset([(row["source_a"], row["id_a"]), (row["source_b"], row["id_b"])]) for row in db.run("refused_pairs")
    }
    return Rules(asked.must_agree, refused)


def _rows(db: Database, linkage: str, source: str, places: list[int]) -> Rows:
    facts = db.run("source_facts", source)
    if not facts:
        raise InputError(f"The source {source!r} has been dropped since the last run. Run the linkage again.")
    rows = Rows(source, facts[0]["columns"], json.loads(facts[0]["mapping"]))
    types = json.loads(facts[0]["column_types"] or "{}")
    for batch in db.stream(query("source_rows"), source, linkage):
        for row in batch:
            values = restored(json.loads(row["attributes"]), types)
            entity = None
            if row["fields"]:
                name, alt_names, address, postcode, categories, phone, website = json.loads(row["fields"])
                fields = name, alt_names, address, postcode, categories, phone, website
                entity = Entity(row["n"], row["source_id"], *fields, values, row["lon"], row["lat"], row["shape"])
            rows.values.append(values)
            rows.entities.append(entity)
            rows.reasons.append(row["reason"] or (None if row["place_id"] else "loaded since the last run"))
            places.append(row["place_id"] or 0)
    if "lon" not in rows.mapping and (rows.placed().any() or "geometry" in rows.mapping):
        rows.geometries = [None] * len(rows)  # so the entities' own are taken
    return rows
