"""What the next run would say of one record: the engine, under the kept model, on that record and its candidates."""

import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from quadsky_db import __version__
from quadsky_db.core import link as engine
from quadsky_db.core.arrays import Array
from quadsky_db.core.columns.asked import asked_columns
from quadsky_db.core.matching import evidence
from quadsky_db.core.matching.evidence.in_words import in_words, reasons_of
from quadsky_db.core.matching.model import Model
from quadsky_db.core.records import Key, RecordLists
from quadsky_db.core.stages.group import Part
from quadsky_db.core.text.lexicon import lexicon_of
from quadsky_db.core.text.profile import profile
from quadsky_db.entities import Entity
from quadsky_db.errors import InputError
from quadsky_db.pipeline.arrivals.new_entity import entity_of
from quadsky_db.pipeline.arrivals.stored_candidates import candidates
from quadsky_db.settings import parse
from quadsky_db.store.database import Database, Row
from quadsky_db.store.source_order import headings

KEPT_MODELS = 8
_models: dict[tuple[str, str], Model] = {}  # that this process has read, by linkage and stamp


class Match(NamedTuple):
    """A place, with the likeliest of its records."""

    place_id: int
    probability: float
    is_match: bool
    distance: float | None
    source: str
    source_id: str
    reasons: str


def match_record(
    db: Database, source: str | None, record: str | None, linkage: str | None, most: int | None
) -> list[Match]:
    """A record with the id of a stored one takes that one's place."""
    if most is None or most < 1:
        raise InputError(f"max_results must be 1 or more, not {most}.")
    facts = _facts(db, source, linkage)
    assert source is not None
    settings = parse(json.loads(facts["settings"]))
    model = _model(db, facts)
    new = entity_of(db, record, facts)
    if settings.cut != "auto" or settings.compare:
        raise InputError(
            f"The links of {facts['linkage']!r} follow from the levels of all its pairs, so one record cannot be "
            "matched alone. Use quadsky.lookup, or a linkage with the default preset and cut."
        )
    boilerplate = next((each for each in model.boilerplate if each.source == source), None)
    own = profile(*new[2:9], new.brand, boilerplate, lexicon_of(model.vocabulary))
    ids = candidates(db, facts["linkage"], own, new.point, model.radius(settings))
    entities, place_ids = _stored(db, facts["linkage"], ids)
    entities[source, new.source_id] = new

    records = RecordLists(
        {name: [each for key, each in entities.items() if key[0] == name] for name in facts["sources"]}
    )
    decided = db.run("decisions_among", *map(list, zip(*entities, strict=True)))
    answers = {((row["source_a"], row["id_a"]), (row["source_b"], row["id_b"])): row["is_match"] for row in decided}
    names_columns = settings.must_agree or settings.evidence
    asked = asked_columns(settings, headings(db, facts["linkage"], facts["sources"]) if names_columns else [])
    settings = replace(settings, blocker="quadflex")
    found = engine.link(records, settings, records.labels(answers), model=model, asked=asked)
    keys = records.keys()
    return _matches(found.whole, keys.index((source, new.source_id)), keys, place_ids, found.model)[:most]


def _facts(db: Database, source: str | None, linkage: str | None) -> Row:
    (facts,) = db.run("arrival_facts", linkage, source)
    if source not in facts["sources"] or facts["mapping"] is None:
        raise InputError(
            f"The linkage {facts['linkage']!r} has no source {source!r}. It has: {', '.join(facts['sources'])}."
        )
    if facts["version"] != __version__:
        raise InputError(f"The last run of {facts['linkage']!r} was made by an earlier version. Run it again first.")
    return facts


def _model(db: Database, facts: Row) -> Model:
    key = facts["linkage"], facts["stamp"]
    if key not in _models:
        if len(_models) >= KEPT_MODELS:
            _models.clear()
        _models[key] = Model.from_json(json.loads(db.value("model_parameters", facts["linkage"])))
    return _models[key]


def _stored(db: Database, linkage: str, ids: Array) -> tuple[dict[Key, Entity], dict[Key, int]]:
    """The records, and the place of each."""
    entities, place_ids = {}, {}
    for row in json.loads(db.value("members_with_their_places", linkage, ids) or "[]"):
        key = (row["source"], row["fields"][0])
        shape = row["shape"] and bytes.fromhex(row["shape"])
        entities[key] = Entity._make([row["entity_id"], *row["fields"], shape, row["brand"]])
        place_ids[key] = row["place_id"]
    return entities, place_ids


def _matches(whole: Part, new: int, keys: list[Key], place_ids: dict[Key, int], model: Model) -> list[Match]:
    """The record's own place comes first."""
    pairs = whole.pairs
    place = whole.classes.place
    probability = whole.probability
    own = np.flatnonzero((pairs.a == new) | (pairs.b == new))
    other = pairs.a[own] + pairs.b[own] - new
    is_match = place[other] == place[new]
    meanings = reasons_of(evidence.sentences(model.columns))
    found = dict[int, Match]()
    for n in np.lexsort((pairs.distance[own], -probability[own], ~is_match)).tolist():
        pair = own[n]
        key = keys[other[n]]
        metres = None if np.isnan(pairs.distance[pair]) else round(float(pairs.distance[pair]), 1)
        reasons = in_words(pairs.reasons[pair], meanings, is_decided=not np.isnan(whole.decided[pair]))
        match = Match(place_ids[key], float(probability[pair]), bool(is_match[n]), metres, key[0], key[1], reasons)
        found.setdefault(match.place_id, match)
    return list(found.values())
