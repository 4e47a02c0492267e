"""Reviewing a stored linkage. Its methods raise QgsProviderConnectionException."""

import json
from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication, QgsTask

from .. import command
from . import linkage
from .questions import Candidate, Entry, Question, Record, state_of_pair

AT_A_TIME = 1000
MOST_CANDIDATES = 5

_DOUBTFUL = f"""
    SELECT source_a, id_a, source_b, id_b, distance, probability, linked, count(*) OVER () AS waiting
    FROM quadsky.review_queue
    WHERE linkage = {{0}} AND strpos(lower(concat_ws(' ', name_a, name_b, address_a, address_b)), lower({{1}})) > 0
    ORDER BY priority DESC, source_a, id_a, source_b, id_b LIMIT {AT_A_TIME}"""
# Those that are likeliest to have been missed come first.
_UNMATCHED = f"""
    SELECT m.entity_id, m.source, m.source_id, m.name, m.address, count(*) OVER () AS waiting
    FROM quadsky.member AS m JOIN quadsky.place USING (linkage, place_id) LEFT JOIN (
        SELECT unnest(ARRAY[entity_a, entity_b]) AS entity_id, probability FROM quadsky.pair
        WHERE linkage = {{0}} AND NOT is_match
    ) AS near USING (entity_id)
    WHERE linkage = {{0}} AND cardinality(sources) = 1
      AND strpos(lower(concat_ws(' ', m.name, m.address)), lower({{1}})) > 0
    GROUP BY m.fid ORDER BY max(probability) DESC NULLS LAST, m.source, m.source_id LIMIT {AT_A_TIME}"""
_CANDIDATES = f"""
    SELECT o.source, o.source_id AS id, o.name, o.address, p.probability, p.distance, (
        SELECT coalesce(name, '') FROM quadsky.member
        WHERE (linkage, place_id, source) = ({{0}}, o.place_id, {{2}}) LIMIT 1
    ) AS holder, e.lon, e.lat
    FROM quadsky.pair AS p JOIN quadsky.entity AS e ON e.entity_id = entity_a + entity_b - {{1}}::integer
    JOIN quadsky.member AS o ON (o.source_id, o.source, o.linkage) = (e.source_id, e.source, {{0}})
    WHERE p.linkage = {{0}} AND {{1}}::integer IN (entity_a, entity_b) AND o.source <> {{2}}
    ORDER BY p.probability DESC, p.distance LIMIT {MOST_CANDIDATES}"""
_EARLIER = """
    SELECT is_match FROM quadsky.decision
    WHERE (source_a, id_a, source_b, id_b) IN (({0}, {1}, {2}, {3}), ({2}, {3}, {0}, {1}))"""


class StoredReview:
    def __init__(self, db: linkage.Database, name: str) -> None:
        self.db = db
        self.name = name
        self.title = f"Stored linkage: {name}"

    def entries(self, unmatched: bool, wanted: str) -> "tuple[list[Entry], int]":
        rows = self.db.ask(_UNMATCHED if unmatched else _DOUBTFUL, self.name, wanted)
        return rows, rows[0]["waiting"] if rows else 0

    def question(self, entry: Entry) -> Question:
        return self._of_unmatched(entry) if "entity_id" in entry else self._of_pair(entry)

    def _of_pair(self, entry: Entry) -> Question:
        ends = {side: (entry[f"source_{side}"], entry[f"id_{side}"]) for side in "ab"}
        found = self._side_by_side(*ends.values())
        points = found["points"] or {}
        return Question(
            records=[Record(*ends[side], "", *points.get(side, (None, None))) for side in "ab"],
            state=state_of_pair(entry),
            fields=[(name, (a, b), _differ(a, b)) for name, a, b in found["fields"]],
            reasons=_reasons(found, *ends.values()),
            candidates=[_candidate("ab".index(row["rival_for"]), row) for row in found["rivals"]],
            is_linked=entry["linked"],
        )

    def _of_unmatched(self, entry: Entry) -> Question:
        own = (entry["source"], entry["source_id"])
        number = str(entry["entity_id"])
        candidates = [_candidate(0, row) for row in self.db.ask(_CANDIDATES, self.name, number, entry["source"])]
        reasons = ["No record of another source lies near and is at all alike."]
        if candidates:
            best = candidates[0].record.source, str(candidates[0].record.id)
            reasons = ["Of the best candidate:", *_reasons(self._side_by_side(own, best), own, best)]
        position = self.db.ask("SELECT lon, lat FROM quadsky.entity WHERE entity_id = {}::integer", number)
        return Question(
            records=[Record(*own, entry["name"] or "", **(position[0] if position else {}))],
            state="no match",
            fields=[(name, [entry[name]], False) for name in ("name", "address")],
            reasons=reasons,
            candidates=candidates,
        )

    def _side_by_side(self, a: "tuple[str, str]", b: "tuple[str, str]") -> "dict[str, Any]":
        return dict(
            self.db.ask("SELECT quadsky.side_by_side({}, {}, {}, {}, {})", *a, *b, self.name)[0]["side_by_side"]
        )

    def decide(self, a: Record, b: Record, is_match: "bool | None") -> "bool | None":
        earlier = self.db.ask(_EARLIER, *a[:2], *b[:2])
        self.db.ask("SELECT quadsky.decide({}, {}, {}, {}, {})::text", *a[:2], *b[:2], is_match)
        return earlier[0]["is_match"] if earlier else None

    def run_again(self, on_end: Callable[[bool, str], None], asks_password: bool = False) -> QgsTask:
        variables = {"QUADSKY_DSN": self.db.dsn(asks_password)}

        def work(task: QgsTask) -> object:
            return json.loads(command.run(["link", f"--name={self.name}", "--json"], task, variables=variables))

        def finished(error: "Exception | None", run: Any = None) -> None:
            if error and "password" in str(error) and not asks_password:
                self.run_again(on_end, True)
            elif error:
                on_end(False, str(error) or "Cancelled. The last result is unchanged.")
            else:
                for layer in linkage.project_layers():
                    layer.reload()
                    layer.triggerRepaint()
                on_end(
                    True,
                    " ".join([f"Done: {run['links']:,} links and {run['places']:,} places.", *run["warnings"][:3]]),
                )

        self.task = QgsTask.fromFunction("QuadSky: linking", work, on_finished=finished)  # which QGIS does not keep
        QgsApplication.taskManager().addTask(self.task)
        return self.task


def _candidate(side: int, row: "dict[str, Any]") -> Candidate:
    record = Record(row["source"], row["id"], row["name"] or "", row["lon"], row["lat"])
    return Candidate(
        side,
        record,
        row["address"] or "",
        row["probability"],
        row["distance"],
        row.get("linked", False),
        row.get("holder"),
    )


def _differ(a: "str | None", b: "str | None") -> bool:
    """In more than case, spacing and punctuation."""
    ours, theirs = ([*filter(str.isalnum, (text or "").casefold())] for text in (a, b))
    return bool(ours and theirs) and ours != theirs


def _reasons(found: "dict[str, Any]", *ends: "tuple[str, str]") -> "list[str]":
    """Without the lines that only name the records. Those that a topic heads start with a space."""
    naming = tuple(f"{source} {key}: " for source, key in ends)
    lines = [line for line in found["reasons"].splitlines() if not line.startswith(naming)]
    return [line if line.startswith(" " * 9) else line.strip() for line in lines]
