"""Among the sheets of a workbook or the files of an archive, the one that holds the places."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace

from quadsky_db.errors import InputError
from quadsky_db.readers.columns.column_mapping import holds_places
from quadsky_db.readers.columns.first_rows import Sample, first_rows
from quadsky_db.readers.raw_table import Request, Table, listing

_MOST_TRIED = 40


def choose_part(names: Sequence[str], noun: str, opener: Callable[[str, Request], Table], request: Request) -> str:
    """The one that --layer names, or the only one with named places, or else the only one with positions."""

    def judged(name: str) -> tuple[bool, bool]:
        with ExitStack() as cleanup:
            try:
                table = opener(name, replace(request, warnings=[], left_out=Counter(), cleanup=cleanup))
                sample = Sample(table.columns, [values for _, values, _ in first_rows(table)])
            except InputError:
                return False, False
        return (
            holds_places(sample, table.defaults | request.mapping, table.geometry is not None)
            if sample.rows
            else (False, False)
        )

    if request.options.layer is not None or not 1 < len(names) <= _MOST_TRIED:
        return request.choose(names, noun)
    verdicts = {name: judged(name) for name in names}
    chosen = request.choose([name for name in names if verdicts[name] == max(verdicts.values())], noun)
    request.warn(
        f"read the {noun} {chosen}, and not {listing([n for n in names if n != chosen])}. --layer chooses another."
    )
    return chosen
