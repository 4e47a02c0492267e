"""quadsky bench and fit"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from quadsky_db.cli import common
from quadsky_db.errors import InputError

if TYPE_CHECKING:
    from quadsky_db.bench.labelled import Labelled

app = Typer(help="Measure speed and quality against peers.", no_args_is_help=True, rich_markup_mode=None)

Repeats = Annotated[int, Option(metavar="N", min=1, help="Times are medians of this many runs.")]
Peer = Annotated[str | None, Option(metavar="COMMAND", help="A rival, run as: COMMAND FOLDER LINKS.csv")]
Judged = Annotated[list[str] | None, Option(metavar="FOLDER", help="There, only listed pairs count. Repeatable.")]
Known = Annotated[
    list[str] | None, Option(metavar="FOLDER", help="There, only records with a listed match count. Repeatable.")
]
Folders = Annotated[
    list[Path], Argument(exists=True, file_okay=False, help="Each has one file a source, and truth.csv.")
]


@app.command()
def blocking(
    sources: Annotated[list[str] | None, Argument(help="Loaded sources. Default: random points over 139 km².")] = None,
    size: Annotated[list[int] | None, Option(metavar="N", help="Random points, up to 1,000,000. Repeatable.")] = None,
    radius: Annotated[float, Option(metavar="M")] = 100,
    density: Annotated[float | None, Option(metavar="D")] = None,
    repeats: Repeats = 3,
    plots: common.Plots = None,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """QuadFlex against a quadtree, PostGIS indexes and, where SciPy is installed, cKDTree."""
    from quadsky_db.bench.blocking import race, random_points
    from quadsky_db.store.stored_records import records

    with common.client(dsn) as client, client.db.transaction():
        if sources:
            if missing := set(sources) - {row["source"] for row in client.db.run("sources") if row["entities"]}:
                raise InputError(
                    f"There is no source {min(missing)!r} with entities. Load it with `quadsky load` first."
                )
            locations = records(client.db, sorted(set(sources)), {}).locations
            points = [(locations.lon[locations.placed], locations.lat[locations.placed])]
        else:
            points = [random_points(each) for each in size or (2000, 20_000, 60_000)]
        rows = [row for lon, lat in points for row in race(client.db, lon, lat, radius, density, repeats)]
    _show({"blocking": rows}, as_json)
    if plots:
        from quadsky_db.outputs import experiment_plots

        experiment_plots.blocking(rows, plots)


@app.command()
def ranking(
    size: Annotated[int, Option(metavar="N", min=10, max=20_000_000, help="Pairs.")] = 777_452,
    agreement: Annotated[
        int, Option(metavar="N", min=0, help="Check the estimated cut against the exact on N tables.")
    ] = 1,
    repeats: Repeats = 3,
    as_json: common.Json = False,
) -> None:
    """SkyRank and SkyEx-D against numpy.unique and moocore.pareto_rank."""
    from quadsky_db.bench.ranking import estimated_cuts, race

    _show({"ranking": [race(size, repeats)], "agreement": estimated_cuts(size, agreement)}, as_json)


@app.command()
def link(
    size: Annotated[
        list[int] | None, Option(metavar="N", min=1000, help="Entities of an invented city. Repeatable.")
    ] = None,
    data: Annotated[
        Path | None, Option(metavar="FOLDER", exists=True, file_okay=False, help="One file a source.")
    ] = None,
    copies: Annotated[
        list[int] | None, Option(metavar="N", min=1, max=5000, help="Take --data this many times over. Repeatable.")
    ] = None,
    peers: Annotated[
        list[str] | None,
        Option("--peer", metavar="COMMAND", help="A rival on --data, run as: COMMAND FOLDER LINKS.csv. Repeatable."),
    ] = None,
    repeats: Repeats = 1,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """Whole runs in a scratch database: time, memory and lookups by size, a run after 1% has changed, or a race."""
    from quadsky_db.bench import city, linking
    from quadsky_db.bench.copies import write
    from quadsky_db.bench.labelled import Labelled

    if bool(data) != bool(peers or copies):
        raise InputError("--data goes together with --peer or --copies.")
    with common.client(dsn) as client, TemporaryDirectory() as work:
        if data is None:
            files = {each: city.write(each, Path(mkdtemp(dir=work))) for each in size or [10_000, 100_000]}
            changed = linking.incremental(client.url, min(max(files), 100_000), repeats)
            _show({"scaling": linking.scaling(client.url, files, repeats), "incremental": [changed]}, as_json)
            return
        folders = {count: write(data, count, Path(work)) for count in set(copies or ())} or {1: data}
        if peers:
            races = (linking.against_peers(client.url, folder, peers, repeats) for folder in folders.values())
            _show({"peer": [row for race in races for row in race]}, as_json)
        else:
            files = {count: Labelled(folder).files for count, folder in folders.items()}
            _show({"scaling": linking.scaling(client.url, files, repeats)}, as_json)


@app.command()
def quality(
    folders: Folders,
    peer: Peer = None,
    judged: Judged = None,
    known: Known = None,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """F1 of the default preset, also with each city left out of the fit, beside the paper's preset and a peer."""
    from quadsky_db.bench.quality import tables

    with common.client(dsn) as client:
        _show(tables(client.url, _labelled(folders, judged, known), peer), as_json)


def fit(folders: Folders, judged: Judged = None, known: Known = None) -> None:
    """Refit the default preset's weights, and print them."""
    from quadsky_db.bench import fit as fitting

    common.say(fitting.as_tables(fitting.fit(_labelled(folders, judged, known))))


def _labelled(folders: list[Path], judged: list[str] | None, known: list[str] | None) -> list["Labelled"]:
    from quadsky_db.bench.labelled import Labelled

    scoring = {Path(name).name: how for how, names in (("judged", judged), ("known", known)) for name in names or ()}
    if unknown := set(scoring) - {folder.name for folder in folders}:
        raise InputError(f"--judged or --known names {min(unknown)!r}, which is not among the folders.")
    return [Labelled(folder, scoring.get(folder.name, "all")) for folder in folders]


def _show(tables: Mapping[str, Sequence[Mapping[str, object]]], as_json: bool) -> None:
    from quadsky_db.bench.timing import machine

    if as_json:
        common.say_json({"machine": machine(), **tables})
        return
    for rows in filter(None, tables.values()):
        common.say_table(rows)
        common.say()
