"""The plugin's own copy of the command: the wheel beside this file, in a Python environment inside the profile."""

import os
import shutil
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsSettings

from . import process

VERSION = "@VERSION@"
WHEEL = Path(__file__).with_name(f"quadsky_db-{VERSION}-py3-none-any.whl")
LOWEST_PYTHON = (3, 10)
PACKAGES = 55  # about as many as pip fetches, by which its progress is guessed
_SCRIPTS, _ENDING = ("Scripts", ".exe") if os.name == "nt" else ("bin", "")


def folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath(), "quadsky", "engine")


def command() -> "str | None":
    """None unless it is whole, and of this very plugin."""
    with suppress(OSError):
        if _stamp().read_text() == _wheel_digest() and Path(_program("python")).exists():
            return _program("quadsky")
    return None


def install(feedback: QgsProcessingFeedback) -> str:
    """Returns the command. Raises process.Cancelled, or a QgsProcessingException that names the cause."""
    python = _suitable_python(feedback)
    try:
        shutil.rmtree(folder(), ignore_errors=True)
        feedback.setProgressText("Making an environment")
        _step([python, "-Im", "venv", str(folder())], feedback, "An environment could not be made")
        feedback.setProgressText("Downloading the libraries")
        pip = [_program("python"), "-m", "pip", "install", "--only-binary=:all:", "--disable-pip-version-check"]
        cure = "The libraries could not be installed. Check the network, the proxy and the free disk space"
        _step([*pip, "--no-input", "--progress-bar=off", *_proxy(), str(WHEEL)], feedback, cure)
        _step([_program("quadsky"), "--version"], feedback, "The engine was installed, but does not start")
        _stamp().write_text(_wheel_digest())
    except BaseException:
        shutil.rmtree(folder(), ignore_errors=True)
        raise
    feedback.setProgress(100)
    return _program("quadsky")


def _step(arguments: Sequence[str], feedback: QgsProcessingFeedback, failure: str) -> None:
    said: list[str] = []

    def on_line(line: str) -> None:
        said.append(line)
        feedback.pushConsoleInfo(line)
        if line.startswith("Collecting "):
            feedback.setProgress(min(feedback.progress() + 60 / PACKAGES, 60))
        elif line.startswith("Installing collected"):
            feedback.setProgressText("Unpacking the libraries, which takes a minute or two")
            feedback.setProgress(65)

    try:
        has_failed = process.run(arguments, feedback, on_line, follows_output=True).has_failed
    except OSError as error:
        raise QgsProcessingException(f"{failure}. {arguments[0]}: {error.strerror}.") from None
    if has_failed:
        last_words = "\n".join([line for line in said if line][-8:])
        raise QgsProcessingException(f"{failure}.\n\n{last_words}")


def _suitable_python(feedback: QgsProcessingFeedback) -> str:
    check = f"import sys; sys.exit(sys.version_info < {LOWEST_PYTHON})"
    for python in _pythons():
        with suppress(OSError):
            if python.is_file() and not process.run([str(python), "-Ic", check], feedback).has_failed:
                return str(python)
    raise QgsProcessingException(
        f"The engine needs Python {LOWEST_PYTHON[0]}.{LOWEST_PYTHON[1]} or later, and none was found. "
        "Install a newer QGIS, or Python from python.org, and try again."
    )


def _pythons() -> Iterator[Path]:
    """QGIS's own first. `sys.executable` may be QGIS itself, and on Windows QGIS replaces PATH."""
    if sys.platform == "win32":
        yield Path(sys.base_prefix, "python.exe")
        for home in os.environ.get("LOCALAPPDATA", "") + r"\Programs\Python", os.environ.get("PROGRAMFILES", ""):
            yield from sorted(Path(home).glob("Python3*/python.exe"), reverse=True)
        return
    own = Path(sys.base_prefix, "bin"), sysconfig.get_config_var("BINDIR") or "", Path(sys.executable).parent
    for home in own:
        yield Path(home, f"python3.{sys.version_info.minor}")
    for home in "/usr/bin", "/usr/local/bin", "/opt/homebrew/bin":
        yield from sorted(Path(home).glob("python3.[1-9][0-9]"), reverse=True)


def _proxy() -> "list[str]":
    """That of QGIS's network options, without its password, which a command line would show."""
    settings = QgsSettings()
    host, port = (settings.value(f"proxy/proxy{part}", "") for part in ("Host", "Port"))
    is_used = settings.value("proxy/proxyEnabled", False, bool) and host
    return [f"--proxy=http://{host}:{port or 80}"] if is_used else []


def _program(name: str) -> str:
    return str(folder() / _SCRIPTS / f"{name}{_ENDING}")


def _stamp() -> Path:
    return folder() / "installed"


@cache
def _wheel_digest() -> str:
    return sha256(WHEEL.read_bytes()).hexdigest()
