"""Finding and running the `quadsky` command."""

import os
import re
import shutil
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

from qgis.core import QgsFeedback, QgsProcessingException, QgsProcessingFeedback, QgsSettings

from . import engine, process

SETTING = "quadsky/command"
MISSING = (
    "QuadSky's engine was not found, or is older than the plugin. Choose Vector > QuadSky > Install the engine, or run "
    "the algorithm quadsky:install_engine. To use a copy of your own, as from `pipx install .`, choose Locate the "
    "quadsky command."
)
# The percentages of a run that each stage covers.
_STAGES = {
    "read": (0, 20),
    "prepare": (20, 45),
    "count": (45, 50),
    "learn": (50, 55),
    "compare": (55, 90),
    "write": (90, 100),
}


def find() -> "str | None":
    """By the setting; else the plugin's own; else on PATH, or where pipx and Homebrew put it."""
    chosen = shutil.which(str(QgsSettings().value(SETTING, "")))
    if chosen and is_recent(chosen):
        return chosen
    if own := engine.command():
        return own
    usual = os.pathsep.join([str(Path.home() / ".local" / "bin"), "/opt/homebrew/bin", "/usr/local/bin"])
    others = shutil.which("quadsky"), shutil.which("quadsky", path=usual)
    return next((program for program in others if program and is_recent(program)), None)


def is_recent(program: str) -> bool:
    """An older command lacks some of the plugin's flags."""
    return _version(program, os.path.getmtime(program)) >= _numbers(engine.VERSION)


@cache
def _version(program: str, changed_at: float) -> "list[int]":
    try:
        return _numbers(process.run([program, "--version"], QgsFeedback()).output)
    except OSError:
        return []


def _numbers(version: str) -> "list[int]":
    return [int(part) for part in re.findall(r"\d+", version)]


def remember(path: str) -> None:
    QgsSettings().setValue(SETTING, path)


def run(
    arguments: Sequence[str],
    feedback: QgsProcessingFeedback,
    tell: Callable[[str], None] = lambda line: None,
    variables: "Mapping[str, str] | None" = None,
) -> str:
    """Returns its output. A QgsFeedback or a QgsTask shows its progress, and can cancel it. `tell` gets its remarks."""
    program = find()
    if program is None:
        raise QgsProcessingException(MISSING)
    remarks, errors = list[str](), list[str]()

    def on_line(line: str) -> None:
        if line.startswith("Progress: "):
            _, share, stage = line.split(" ", 2)
            start, end = _STAGES.get(stage.split()[0], (0, 0))
            feedback.setProgress(max(feedback.progress(), start + (end - start) * float(share)))
        elif line.startswith("Error: "):
            errors.append(line.removeprefix("Error: "))
        else:
            remarks.append(line)
            tell(line)

    try:
        ended = process.run(
            [program, *arguments], feedback, on_line, {**(variables or {}), "QUADSKY_PROGRESS": "lines"}
        )
    except OSError as error:
        raise QgsProcessingException(f"{program} cannot be run: {error.strerror}. {MISSING}") from None
    if ended.has_failed:
        raise QgsProcessingException(" ".join(errors or remarks[-5:]) or f"{program} was stopped.")
    return ended.output
