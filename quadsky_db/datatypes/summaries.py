"""What a load and a run report. They are plain dicts, and equal what `--json` prints."""

from typing import Any, TypedDict


class Outcome(TypedDict):
    """What a run found between two sources, or inside one. The estimates are None under the paper's preset."""

    source: str
    other_source: str
    records: int  # of `source`
    matched: int  # of those
    links: int
    typical_distance: float | None
    to_review: int
    wrong_links: float | None
    radius: float
    missed_links: float | None
    unplaced_records: int  # of both sources
    unplaced_links: int


class LoadSummary(TypedDict):
    source: str
    entities: int
    added: int
    changed: int
    removed: int
    set_aside: int
    reasons: dict[str, int]  # for setting rows aside
    mapping: dict[str, list[str]]  # the columns of each field
    examples: dict[str, str]  # a value of each field
    warnings: list[str]


class ChangeCount(TypedDict):
    kind: str  # link, place or record
    change: str
    count: int


class CutCurve(TypedDict, total=False):
    """What the cut measured at each level, thinned where there are many."""

    method: str
    explored: int
    level: list[int]
    curve: list[float]
    precision: list[float]
    recall: list[float]


class RunSummary(TypedDict, total=False):
    """A row of the table `run`. The last four are only in the summary of the run that has just ended."""

    run_id: int
    linkage: str
    status: str
    started_at: str
    finished_at: str
    sources: list[str]
    settings: dict[str, Any]
    mode: str  # full, incremental or unchanged
    entities: int
    set_aside: int
    compared: int  # records
    pairs: int
    levels: int
    k: int  # the last level that the cut takes
    links: int
    places: int
    doubtful: int  # pairs
    seconds: dict[str, float]  # by stage
    cut: CutCurve
    alerts: list[str]  # of large changes since the last good run
    warnings: list[str]
    error: str | None
    matched: list[Outcome] | None
    learnt: list[str] | None
    learnt_because: str | None
    resumed: int  # tasks that an interrupted run had finished
    computed_by: str
    loaded: list[LoadSummary]
    changes: list[ChangeCount]  # of a dry run


class Evaluation(TypedDict):
    precision: float
    recall: float
    f1: float
    blocking_recall: float  # the share of the true matches that were compared
    links: int
    true_matches: int
    warnings: list[str]


class Rival(TypedDict):
    """Another candidate of one record of a pair."""

    rival_for: str  # a or b
    source: str
    id: str
    name: str | None
    address: str | None
    distance: float | None
    probability: float
    linked: bool
    lon: float | None
    lat: float | None


class SideBySide(TypedDict):
    fields: list[list[str | None]]  # each a name, and the two records' values
    points: dict[str, list[float | None]]  # of a and of b
    rivals: list[Rival]
    reasons: str
