"""quadsky link"""

from typing import Annotated

from typer import Argument, Option

from quadsky_db.cli import common, options
from quadsky_db.cli.load import describe
from quadsky_db.cli.options import Keywords
from quadsky_db.datatypes.summaries import RunSummary
from quadsky_db.wording import counted, dry_run_outcome


@options.taking(steering=options.steering, settings=options.matching, reading=options.reading)
def link(
    sources: Annotated[
        list[str] | None, Argument(metavar="FILE|NAME=FILE|SOURCE", help="Default: as last time.")
    ] = None,
    *,
    name: Annotated[str, Option(metavar="LINKAGE", help="The linkage to make or run again.")] = "default",
    out: Annotated[str | None, Option(metavar="FILE", help="Write the links. The ending chooses the format.")] = None,
    decisions: common.Decisions = None,
    steering: Keywords,
    settings: Keywords,
    labels: Annotated[
        str | None, Option(metavar="FILE", help="Labelled pairs for the cut; a sample is enough.")
    ] = None,
    blocker: Annotated[
        str | None, Option(metavar="quadflex|fnn-gist|fnn-spgist", help="How near pairs are found.")
    ] = None,
    relearn: Annotated[str | None, Option(metavar="auto|always|never", help="When the model is learnt again.")] = None,
    full: Annotated[bool, Option("--full", help="Learn the model and compare every record again.")] = False,
    max_change: Annotated[
        float | None, Option(metavar="SHARE", help="Fail if more of a source's records, or of the links, would go.")
    ] = None,
    accept_change: Annotated[bool, Option("--accept-change", help="Take this run's data as good, once.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Say what would change, and store nothing.")] = False,
    compute: Annotated[str, Option(metavar="auto|server|client", help="Where to compute.")] = "auto",
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Compare on this Dask cluster.")] = None,
    reading: Keywords,
    replace: common.Replace = False,
    as_json: common.Json = False,
    dsn: common.Dsn = None,
) -> None:
    """Find matches across sources, and duplicates inside each."""
    with common.client(dsn) as client, common.progress_bars() as progress:
        summary = client.link(
            *sources or (),
            name=name,
            out=out,
            labels=labels,
            full=full,
            max_change=max_change,
            accept_change=accept_change,
            dry_run=dry_run,
            compute=compute,
            scheduler=scheduler,
            decisions=decisions,
            blocker=blocker,
            relearn=relearn,
            replace=replace,
            progress=progress,
            **steering,
            **settings,
            **reading,
        )
    for loaded in summary["loaded"]:
        common.note(describe(loaded))
    common.warn(summary["warnings"])
    if as_json:
        common.say_json(summary)
    else:
        show(summary, out)


def show(summary: RunSummary, out: str | None = None) -> None:
    set_aside = f"; {summary['set_aside']:,} set aside" if summary["set_aside"] else ""
    notes = {
        "entities": f"from {', '.join(summary['sources'])}{set_aside}",
        "pairs": {"full": "", "unchanged": "nothing had changed"}.get(
            summary["mode"], f"{summary['compared']:,} entities compared again"
        ),
        "levels": "",
        "k": f"cut: {summary['settings']['cut']}",
        "links": f"written to {out}" if out else "",
        "places": "",
        "doubtful": "answer them with `quadsky review`" if summary["doubtful"] else "",
    }
    common.say(f"Linkage {summary['linkage']!r}, run {summary['run_id']}")
    if summary["resumed"]:
        common.note(f"Went on from an interrupted run, which had finished {counted(summary['resumed'], 'task')}.")
    for key, note in notes.items():
        common.say(f"  {key:<9}{summary.get(key):>10,}  {note}".rstrip())
    stages = ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in summary["seconds"].items())
    common.say(f"  {'seconds':<9}{sum(summary['seconds'].values()):>10.2f}  {stages}")
    common.say()
    common.say_outcome(summary["matched"] or (), summary["learnt"] or (), summary["learnt_because"])
    if "changes" in summary:
        common.say(dry_run_outcome(summary["changes"]))
