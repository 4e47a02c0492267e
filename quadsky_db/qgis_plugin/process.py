"""Running another program from QGIS, so that it can be followed and cancelled."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from qgis.core import QgsProcessingFeedback

# QGIS sets these for its own Python, GDAL and PROJ. The program has others.
_QGIS_ONLY = ("PYTHON", "GDAL_", "PROJ_", "OGR_", "QT_", "__PYVENV_LAUNCHER__")
SECONDS_BETWEEN_LOOKS = 0.1
SECONDS_TO_STOP = 5


class Cancelled(Exception):
    pass


class Ended(NamedTuple):
    has_failed: bool
    output: str


def run(
    command: Sequence[str],
    feedback: QgsProcessingFeedback,
    on_line: Callable[[str], None] = lambda line: None,
    variables: "Mapping[str, str] | None" = None,
    follows_output: bool = False,
) -> Ended:
    """`on_line` gets the standard error, and with `follows_output` the output too. `feedback` may cancel it.

    Raises OSError where the program cannot be started.
    """
    own = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_ONLY)}
    own.update(variables or {}, PYTHONIOENCODING="utf-8", PYTHONUNBUFFERED="1")
    with tempfile.TemporaryDirectory() as folder:
        out, log = Path(folder, "out"), Path(folder, "log")
        with out.open("wb") as stdout, log.open("wb") as stderr, log.open("rb") as told:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=stderr if follows_output else stdout,
                stderr=stderr,
                env=own,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            _follow(process, told, feedback, on_line)
        return Ended(process.returncode != 0, out.read_text("utf-8", "replace"))


def _follow(
    process: "subprocess.Popen[bytes]", log: IO[bytes], feedback: QgsProcessingFeedback, on_line: Callable[[str], None]
) -> None:
    rest = b""
    while process.returncode is None:
        if feedback.isCanceled():
            _stop(process)
            raise Cancelled
        with suppress(subprocess.TimeoutExpired):
            process.wait(SECONDS_BETWEEN_LOOKS)
        *lines, rest = (rest + log.read()).split(b"\n")
        for line in lines:
            on_line(line.decode("utf-8", "replace").strip())


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Gently first, so that it stops its workers and its work in the database."""
    if os.name == "nt":
        process.terminate()
    else:
        process.send_signal(signal.SIGINT)
    try:
        process.wait(SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
