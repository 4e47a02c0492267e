"""Comparing a run's sources and links with those of the last good run, so that a bad night upstream does not pass."""

import json
from dataclasses import asdict, dataclass, replace

import numpy as np

from quadsky_db.core.arrays import Array, digest, or_none
from quadsky_db.core.diagnosis import HARDLY_ANY
from quadsky_db.core.places.sightings import keep_their_names
from quadsky_db.core.space.locations import Locations
from quadsky_db.errors import InputError
from quadsky_db.pipeline.plan import Plan
from quadsky_db.store.database import Database, Row, text_digest
from quadsky_db.store.results import Stored
from quadsky_db.store.stored_records import StoredRecords
from quadsky_db.wording import MANY_NEW
from quadsky_db.wording import metres as distance_in_words

SAMPLE = 400  # records of a source, which are followed from the last good run
# An ordinary night changes up to 5% of each source's rows, and so up to 10% of the links.
MANY_RECORDS, MANY_LINKS = 0.1, 0.2
FEWEST = 5  # records or links. The loss of fewer says nothing, however small the source
MOVED = 150.0  # metres
ANOTHER_DATA_SET = 0.5  # the share of a source that must be new, for its model to be of no more use
_COUNTED_FIELDS = {
    "names": "name",
    "addresses": "address",
    "positions": "position",
    "postcodes": "postcode",
    "phones": "phone",
    "websites": "website",
    "categories": "category",
}
ACCEPT = """run once with --accept-change, or in SQL with the setting {"accept_change": true}"""


@dataclass(frozen=True)
class Vitals:
    """A source's counts, and where some of its records were."""

    source: str
    mapping: str  # under another, its names and positions are no guide
    records: int
    names: int
    addresses: int
    positions: int
    postcodes: int
    phones: int
    websites: int
    categories: int
    repeats: int  # rows with the name, address and position of another
    sample: list[tuple[int, float | None, float | None]]  # entity id, longitude, latitude
    sampled_names: list[str]


@dataclass(frozen=True)
class LastGood:
    sources: list[Vitals]
    links: int
    method: int  # a digest of the settings. Under others, the links are no guide
    is_last_run: bool = True

    @property
    def linked_hardly_anything(self) -> bool:
        """Then what has changed since is likelier a cure, such as the right --crs, than damage."""
        return len(self.sources) > 1 and self.links < HARDLY_ANY * min(each.records for each in self.sources)


class ChangeMonitor:
    """Made once the sources are read. It raises where the setting `max_change` forbids a change."""

    def __init__(self, db: Database, plan: Plan, records: StoredRecords, members: Stored) -> None:
        self.db = db
        self.plan = plan
        self.records = records
        good = _last_good(db, plan.linkage)
        self.accepts_earlier_change = bool(plan.accept_change and good and not good.is_last_run)
        self.good = None if plan.accept_change else good
        self.vitals = [_vitals(db, records, source) for source in plan.sources]
        self.alerts: list[str] = []
        self._is_replaced = self._is_damaged = False
        self.follows_bad_run = bool(self.good and not self.good.is_last_run)
        before = {each.source: each for each in self.good.sources} if self.good else {}
        gone = {} if plan.accept_change or self.follows_bad_run else self._gone_since_last_run(members)
        for now in self.vitals:
            if now.source in before:
                self._check_source(before[now.source], now, gone.get(now.source))
            elif now.source in gone:  # the last run was made by a version that kept no vitals
                self._check_loss(now.source, *gone[now.source])

    @property
    def is_other_data(self) -> bool:
        """A source has been replaced by sound records of other places."""
        return self._is_replaced and not self._is_damaged

    @property
    def why_relearn(self) -> str | None:
        """Where the count of new records would not show it."""
        if self.accepts_earlier_change:
            return "a large change was accepted"
        return MANY_NEW if self.is_other_data else None

    @property
    def holds_model(self) -> bool:
        """Neither a bad night nor its repair is a reason to learn again."""
        return bool(self.alerts or self.follows_bad_run) and not self.is_other_data

    def finish(self, links: int, share_lost: float) -> None:
        """`share_lost` is of the last run's links."""
        method = _method(self.plan)
        good = self.good
        if good and self.follows_bad_run:
            share_lost = max(1 - links / max(good.links, 1), 0)
        if not self.plan.accept_change:
            is_comparable = good and good.method == method and len(good.sources) == len(self.vitals)
            is_unusual = bool(is_comparable and good and share_lost >= MANY_LINKS and share_lost * good.links >= FEWEST)
            self._note(share_lost, f"{share_lost:.1%} of the links are gone", is_unusual)
        if good and self.alerts and not self.is_other_data:
            kept = replace(good, is_last_run=False)
            self.alerts.append(f"If that is as it should be, {ACCEPT}.")
        else:
            kept = LastGood(self.vitals, links, method)
        self.db.run("keep_last_good", self.plan.linkage, asdict(kept))

    def _gone_since_last_run(self, members: Stored) -> dict[str, tuple[int, int]]:
        """By source, how many records are gone, and of how many."""
        fids = members["fid"][self.records.rows(members["key"]) < 0]
        counts = {row["source"]: row["count"] for row in self.db.run("count_members", fids)} if len(fids) else {}
        stayed = np.bincount(self.records.source, members.at("fid", self.records.ids) > 0, len(self.records.sources))
        return {
            source: (counts.get(source, 0), counts.get(source, 0) + int(stayed[n]))
            for n, source in enumerate(self.records.sources)
        }

    def _check_source(self, then: Vitals, now: Vitals, gone: tuple[int, int] | None) -> None:
        ids, lon, lat = np.array(then.sample, float).reshape(-1, 3).T
        rows = self.records.rows(ids.astype(np.int64))
        here = np.flatnonzero(rows >= 0)
        estimated = round(then.records * (1 - len(here) / max(len(rows), 1))), then.records
        lost, of = gone or estimated
        self._check_loss(now.source, lost, of)
        if lost > ANOTHER_DATA_SET * of and of - lost < ANOTHER_DATA_SET * now.records:
            # Under new ids, records with wrong positions cannot be known again. Their names still can.
            names = sorted(set(filter(None, then.sampled_names)))
            self._is_replaced |= self.db.value("count_names", now.source, names) <= ANOTHER_DATA_SET * len(names)
        if then.mapping != now.mapping or (self.good and self.good.linked_hardly_anything):
            return
        today_named = [name for name, _ in self.records.names_and_addresses(rows[here])]
        renamed = ~keep_their_names([then.sampled_names[n] for n in here.tolist()], today_named)
        self._check_damage(now, renamed.sum() / max(len(here), 1), "have a wholly other name")

        for field, lacks in _COUNTED_FIELDS.items():
            fallen = getattr(then, field) / max(then.records, 1) - getattr(now, field) / max(now.records, 1)
            self._check_damage(now, fallen * bool(now.records), f"have lost their {lacks}")
        risen = now.repeats / max(now.records, 1) - then.repeats / max(then.records, 1)
        self._check_damage(now, risen, "newly repeat another, as when a table is loaded twice")

        today = self.records.locations.take(rows[here])
        both = Locations(np.append(lon[here], today.lon), np.append(lat[here], today.lat), np.zeros(2 * len(here)))
        metres = both.between_points(np.arange(len(here)), len(here) + np.arange(len(here)))
        if (has_moved := metres > MOVED).any():
            cause = _cause_of_move(lon[here][has_moved], lat[here][has_moved], today.take(np.flatnonzero(has_moved)))
            typical = f"have moved, typically by {distance_in_words(float(np.median(metres[has_moved])))}"
            self._check_damage(now, float(has_moved.mean()), f"{typical}{cause}")

    def _check_loss(self, source: str, lost: int, of: int) -> None:
        share = lost / max(of, 1)
        says = f"{share:.1%} of the {of:,} records of {source} are gone"
        self._note(share, says, share >= MANY_RECORDS and lost >= FEWEST)

    def _check_damage(self, now: Vitals, share: float, what: str) -> None:
        if share >= MANY_RECORDS and share * now.records >= FEWEST:
            self._is_damaged = True
            self._note(share, f"{share:.0%} of the records of {now.source} {what}", is_unusual=True)

    def _note(self, share: float, says: str, is_unusual: bool) -> None:
        limit = self.plan.settings.max_change
        if limit is not None and share > limit:
            beyond = f"Since the last good run, {says}. That is more than the setting max_change, {limit:g}, allows"
            if not self.plan.dry_run:
                raise InputError(f"{beyond}, so nothing was published. If it is as it should be, {ACCEPT}.")
            self.alerts.append(f"{beyond}, so a real run would fail.")
        elif is_unusual:
            self.alerts.append(f"Since the last good run, {says}.")


def _cause_of_move(lon: Array, lat: Array, today: Locations) -> str:
    if np.mean(np.abs(today.lon - lat) + np.abs(today.lat - lon) < 0.01) > 0.5:
        return ": their longitude and latitude are swapped"
    if np.mean((today.lon.round(2) == today.lon) & (today.lat.round(2) == today.lat)) > 0.5:
        return ": their coordinates have been rounded"
    return ", as when the SRID or --crs is wrong"


def _vitals(db: Database, records: StoredRecords, source: Row) -> Vitals:
    rows = np.flatnonzero(records.source == records.sources.index(source["source"]))
    some = rows[np.argsort(digest(records.ids[rows]))[:SAMPLE]]
    positions = or_none(records.locations.lon[some]), or_none(records.locations.lat[some])
    counts = db.run("source_vitals", source["source"])[0]
    sample = list(zip(records.ids[some].tolist(), *positions, strict=True))
    names = [name for name, _ in records.names_and_addresses(some)]
    return Vitals(source["source"], source["mapping"], len(rows), **counts, sample=sample, sampled_names=names)


def _method(plan: Plan) -> int:
    return text_digest(repr(replace(plan.settings, max_change=None, relearn="")))


def _last_good(db: Database, linkage: str) -> LastGood | None:
    kept = json.loads(db.value("last_good", linkage) or "null")
    return kept and LastGood(**kept | {"sources": [Vitals(**each) for each in kept["sources"]]})
