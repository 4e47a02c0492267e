"""Finding and running the `quadsky` command."""

import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsSettings

SETTING = "quadsky/command"
MISSING = (
    "The quadsky command was not found. Install quadsky-db with Python 3.10 or later, outside QGIS: in its folder, run "
    "`pipx install .` or `pip install .`. If it is installed, choose Vector > QuadSky > Locate the quadsky command, "
    "or put its folder on PATH."
)
# QGIS sets these for its own Python, GDAL and PROJ. The command has others.
_QGIS_ONLY = ("PYTHON", "GDAL_", "PROJ_", "OGR_", "QT_")
_STAGES = {
    "read": (0, 20),
    "prepare": (20, 45),
    "count": (45, 50),
    "learn": (50, 55),
    "compare": (55, 90),
    "write": (90, 100),
}


class Cancelled(Exception):
    pass


def find() -> "str | None":
    """By the setting, or else on PATH, or where pipx and Homebrew put it: a desktop's PATH often lacks those."""
    usual = os.pathsep.join([str(Path.home() / ".local" / "bin"), "/opt/homebrew/bin", "/usr/local/bin"])
    return (
        shutil.which(str(QgsSettings().value(SETTING, "") or "quadsky"))
        or shutil.which("quadsky")
        or shutil.which("quadsky", path=usual)
    )


def remember(path: str) -> None:
    QgsSettings().setValue(SETTING, path)


def run(
    arguments: Sequence[str],
    feedback: Any,
    tell: Callable[[str], None] = lambda line: None,
    variables: "Mapping[str, str] | None" = None,
) -> str:
    """Returns its output. A QgsFeedback or a QgsTask shows its progress, and can cancel it. `tell` gets its remarks."""
    program = find()
    if program is None:
        raise QgsProcessingException(MISSING)
    own = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_ONLY)}
    own.update(variables or {}, QUADSKY_PROGRESS="lines", PYTHONIOENCODING="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        out, log = Path(folder, "out"), Path(folder, "log")
        with out.open("wb") as stdout, log.open("wb") as stderr, log.open("rb") as told:
            try:
                hidden = getattr(subprocess, "CREATE_NO_WINDOW", 0)
                process = subprocess.Popen(
                    [program, *arguments],
                    stdin=subprocess.DEVNULL,
                    stdout=stdout,
                    stderr=stderr,
                    env=own,
                    creationflags=hidden,
                )
            except OSError as error:
                raise QgsProcessingException(f"{program} cannot be run: {error.strerror}. {MISSING}") from None
            said = _follow(process, told, feedback, tell)
        if process.returncode:
            errors = [line.removeprefix("Error: ") for line in said if line.startswith("Error: ")]
            raise QgsProcessingException(" ".join(errors or said[-5:]) or f"{program} was stopped.")
        return out.read_text("utf-8")


def _follow(process: "subprocess.Popen[bytes]", log: Any, feedback: Any, tell: Callable[[str], None]) -> "list[str]":
    said, rest = [], b""
    while process.returncode is None:
        if feedback.isCanceled():
            _stop(process)
            raise Cancelled
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
        *lines, rest = (rest + log.read()).split(b"\n")
        for line in (each.decode("utf-8", "replace").strip() for each in lines):
            if line.startswith("Progress: "):
                _, share, stage = line.split(" ", 2)
                start, end = _STAGES.get(stage.split()[0], (0, 0))
                feedback.setProgress(max(feedback.progress(), start + (end - start) * float(share)))
                continue
            said.append(line)
            if not line.startswith("Error: "):
                tell(line)
    return said


def _stop(process: "subprocess.Popen[bytes]") -> None:
    """Gently first, so that it stops its workers and its work in the database."""
    process.terminate() if os.name == "nt" else process.send_signal(signal.SIGINT)
    try:
        process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
