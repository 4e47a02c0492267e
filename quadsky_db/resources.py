"""Where sql/ and migrations/ are: inside the installed package, or beside it in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parent


def folder(name: str) -> Path:
    inside = PACKAGE / f"_{name}"
    return inside if inside.is_dir() else PACKAGE.parent / name


def package_files() -> dict[str, Path]:
    """All that a wheel has, each by its path inside the package."""
    folders = {"": PACKAGE} | {f"_{name}": folder(name) for name in ("sql", "migrations")}
    return {
        Path(inside, file.relative_to(origin)).as_posix(): file
        for inside, origin in folders.items()
        for file in origin.rglob("*.*")
        if file.suffix != ".pyc" and file.is_file()
    }
