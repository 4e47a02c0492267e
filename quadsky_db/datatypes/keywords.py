"""The keywords that several functions share. Each class's docstring becomes part of theirs."""

from collections.abc import Mapping, Sequence
from typing import TypedDict

from quadsky_db.datatypes.arguments import Box, Columns, Crs, File, Names, Watcher


class ReadKeywords(TypedDict, total=False):
    """How inputs are read. A field or a text may start with one source's name, as "shops:name" does.

    mapping: The column of a field, as in {"name": "Trading as"}. The other fields are recognised.
    crs: The reference system of the coordinates, such as "EPSG:27700".
    layer: The layer, sheet, folder or JSON list to read.
    encoding: The encoding of a text file, such as "cp1252".
    skip_bad_rows: Set faulty rows aside instead of stopping.
    skip_closed: Set aside places that are marked as closed.
    bbox: Read only the places within west, south, east and north, in degrees.
    """

    mapping: Columns | None
    crs: Crs | Sequence[Crs] | None
    layer: Names | None
    encoding: Names | None
    skip_bad_rows: bool
    skip_closed: bool
    bbox: Box | None


class SettingKeywords(TypedDict, total=False):
    """How records are matched. None is needed.

    threshold: The probability from which a pair is linked; 0.5 unless given.
    must_agree: Columns in which linked records may not differ. Each is "COLUMN" or "LEFT=RIGHT".
    evidence: Columns to weigh even if the rows do not show that they count. Each is "COLUMN" or "LEFT=RIGHT".
    ignore: Columns that are no evidence.
    one_to_one: No record gets two partners in one source.
    no_duplicates: Sources that are known to have no duplicates.
    radius: The farthest that two linked records may be apart, in metres. It is learnt unless given.
    languages: Codes of the names' languages, such as "de". They are found from the rows unless given.
    words: Files of your own short forms and other words.
    preset: "default", or "paper" for the method as it was published.
    compare: Rank pairs by these attributes alone. Each is "ATTRIBUTE" or "ATTRIBUTE=METHOD".
    cut: How the last skyline level of the links is chosen: "auto", "skyex-d", "skyex-f" or "skyex-fes".
    level: Link the skyline levels up to this one.
    window: The levels over which SkyEx-D smooths; 5 unless given.
    density: QuadFlex splits blocks that have more records than this in 1,000 m².
    blocker: How a stored linkage finds near pairs: "quadflex", "fnn-gist" or "fnn-spgist".
    relearn: When a stored linkage learns its model again: "auto", "always" or "never".
    max_change: A stored run fails if a larger share of a source's records, or of the links, would go.
    """

    threshold: float | None
    must_agree: Names | Mapping[str, str] | None
    evidence: Names | Mapping[str, str] | None
    ignore: Names | None
    one_to_one: bool | None
    no_duplicates: Names | None
    radius: float | None
    languages: Names | None
    words: File | Sequence[File] | None
    preset: str | None
    compare: Names | Mapping[str, str] | None
    cut: str | None
    level: int | None
    window: int | None
    density: float | None
    blocker: str | None
    relearn: str | None
    max_change: float | None


class DeliveryKeywords(TypedDict, total=False):
    """What else is read and written. A file's ending chooses its format, and "table:SCHEMA.NAME" may stand for it.

    out: Also write the answer here.
    links: Also write a line for each link here.
    report: Also write an HTML page with a map, on which to review the doubtful pairs.
    decisions: A file of reviewed pairs, which are followed.
    infer_types: Make numbers and dates of columns of text that are wholly such.
    dsn: The server of any table. Unless given, QUADSKY_DSN or else the private cluster.
    progress: A function that is told the stage, and the share of it that is done.
    """

    out: File | None
    links: File | None
    report: File | None
    decisions: File | None
    infer_types: bool
    dsn: str | None
    progress: Watcher | None


class LinkKeywords(ReadKeywords, SettingKeywords):
    pass


class AnswerKeywords(DeliveryKeywords, LinkKeywords):
    pass


class ExportKeywords(TypedDict, total=False):
    """For an export that is an answer, with the meanings that they have in `join`, `dedupe`, `merge` and `diff`.

    left: The source whose rows come back. Unless given, the first that the linkage was given.
    right: The source that is joined to it or compared with it.
    how: "left", "inner", "full" or "anti".
    explain: Add each joined row's reason and runner-up.
    candidates: Also write the likeliest right rows of each left row here.
    top: How many of those; 5 unless given.
    drop: Leave duplicates out.
    prefer: Whose values a merge takes. Each is "SOURCE" or "COLUMN=SOURCE".
    newest: A column of dates. A merge takes its values from the latest row.
    provenance: Add the source of each merged value.
    tolerance: Moves of up to so many metres are no change.
    infer_types: Make numbers and dates of columns of text that are wholly such.
    """

    left: str | None
    right: str | None
    how: str
    explain: bool
    candidates: File | None
    top: int | None
    drop: bool
    prefer: Names | Mapping[str, str] | None
    newest: str | None
    provenance: bool
    tolerance: float | None
    infer_types: bool
