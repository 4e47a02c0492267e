"""A folder from which PL/Python can import the package: readable by the server, and built for its interpreter."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib import metadata
from pathlib import Path

from quadsky_db import __version__, resources
from quadsky_db.errors import ServerError
from quadsky_db.server.calls import LIBRARIES
from quadsky_db.store.database import text_digest

STAMP = "quadsky.json"


def is_current(folder: Path) -> bool:
    return _stamp(folder).get("package") == _package_digest()


def build(folder: Path, python: str) -> None:
    """Fill `folder` for the interpreter `python`. It must be empty, or one that this function filled."""
    if folder.is_dir() and any(folder.iterdir()) and not (folder / STAMP).exists():
        raise ServerError(f"{folder} holds other files. Give a new or empty folder.")
    abi = _run(python, "-Ic", "import sysconfig; print(sysconfig.get_config_var('EXT_SUFFIX'))").strip()
    libraries = _libraries()
    wanted = [abi, *sorted(f"{each.name}=={each.version}" for each in libraries)]
    mask = os.umask(0o022)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if _stamp(folder).get("libraries") != wanted:
            (folder / STAMP).write_text("{}")
            for old in folder.iterdir():
                if old.name != STAMP:
                    shutil.rmtree(old) if old.is_dir() else old.unlink()
            if abi == sysconfig.get_config_var("EXT_SUFFIX"):
                _copy_libraries(libraries, folder)
            else:
                _download_libraries(libraries, folder, python)
        _copy_package(folder, python)
        (folder / STAMP).write_text(json.dumps({"libraries": wanted, "package": _package_digest()}))
    finally:
        os.umask(mask)


def _libraries() -> list[metadata.Distribution]:
    """What the pipeline imports, and what that needs in turn."""
    from packaging.requirements import Requirement

    found: dict[str, metadata.Distribution] = {}
    waiting = list(LIBRARIES)
    while waiting:
        each = metadata.distribution(waiting.pop())
        if found.setdefault(each.name, each) is each:
            needs = map(Requirement, each.requires or ())
            waiting += [need.name for need in needs if not need.marker or need.marker.evaluate({"extra": ""})]
    return list(found.values())


def _copy_libraries(libraries: list[metadata.Distribution], folder: Path) -> None:
    for library in libraries:
        if library.files is None:
            raise ServerError(f"{library.name} lists no files to copy. Install quadsky-db in a virtual environment.")
        for file in dict.fromkeys(library.files):  # some list a file twice
            original = str(file.locate())
            copy = folder / file
            if ".." in file.parts or "tests" in file.parts or not os.path.exists(original):
                continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            try:
                if not os.stat(original).st_mode & 0o004:
                    raise PermissionError
                os.link(os.path.realpath(original), copy)
            except OSError:
                shutil.copy2(original, copy)
                copy.chmod(0o755)


def _download_libraries(libraries: list[metadata.Distribution], folder: Path, python: str) -> None:
    """The client's versions where the server's Python can have them, and else the newest that it can."""
    pip = [sys.executable, "-m", "pip", "--python", python] if _has_pip() else [python, "-m", "pip"]
    pip += ["install", "--quiet", "--disable-pip-version-check", "--only-binary=:all:", "--target", str(folder)]
    try:
        _run(*pip, *(f"{each.name}=={each.version}" for each in libraries))
    except ServerError:
        _run(
            *pip,
            *(
                need
                for need in metadata.requires("quadsky-db") or ()
                if need.split(">")[0].replace("-", "_") in LIBRARIES
            ),
        )


def _has_pip() -> bool:
    try:
        return int(metadata.version("pip").split(".")[0]) >= 23
    except metadata.PackageNotFoundError:
        return False


def _copy_package(folder: Path, python: str) -> None:
    with tempfile.TemporaryDirectory(dir=folder) as work:
        new = Path(work, "new")
        target = folder / "quadsky_db"
        # All of it, since a `quadsky` command that inherits the server's PYTHONPATH imports this copy.
        for name, file in resources.package_files().items():
            copy = new / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        if target.exists():
            target.rename(Path(work, "old"))
        new.rename(target)
    # The server cannot write here, so it would compile everything again in each session.
    cached = any(folder.glob("numpy/__pycache__/*"))
    _run(python, "-Im", "compileall", "-q", str(target if cached else folder))


def _package_digest() -> int:
    code = sorted(file for pattern in ("*.py", "queries/*.sql", "*.ini") for file in resources.PACKAGE.rglob(pattern))
    own = [file for file in code if "_migrations" not in file.relative_to(resources.PACKAGE).parts]
    return text_digest(__version__ + "".join(file.read_text("utf-8") for file in own))


def _stamp(folder: Path) -> dict[str, object]:
    try:
        return dict(json.loads((folder / STAMP).read_text()))
    except (OSError, ValueError):
        return {}


def _run(*command: str) -> str:
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    except OSError as error:
        raise ServerError(f"{command[0]} cannot be run: {error.strerror}.") from None
    if done.returncode:
        raise ServerError(f"The server's Python could not be set up: {(done.stderr or done.stdout).strip()[-400:]}")
    return done.stdout
