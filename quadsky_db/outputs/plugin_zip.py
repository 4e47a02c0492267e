"""The plugin as a ZIP for QGIS. It carries this package as a wheel, since no index has it."""

import io
import zipfile
from base64 import urlsafe_b64encode
from hashlib import sha256
from importlib import metadata
from pathlib import Path

from quadsky_db import __version__, resources
from quadsky_db.outputs.files import atomic


def write_plugin(path: Path) -> None:
    with atomic(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in sorted(resources.package_files().items()):
            folder, _, inside = name.partition("/")
            if folder == "qgis_plugin":
                archive.writestr(f"quadsky/{inside}", file.read_text("utf-8").replace("@VERSION@", __version__))
        archive.writestr(f"quadsky/quadsky_db-{__version__}-py3-none-any.whl", _wheel())


def _wheel() -> bytes:
    """The same files give the same bytes, by which the plugin knows that its engine is current."""
    files = {f"quadsky_db/{name}": file.read_bytes() for name, file in sorted(resources.package_files().items())}
    info = f"quadsky_db-{__version__}.dist-info"
    files |= {f"{info}/{name}": "".join(f"{line}\n" for line in lines).encode() for name, lines in _about().items()}
    record = [f"{name},sha256={_digest(content)},{len(content)}" for name, content in files.items()]
    files[f"{info}/RECORD"] = "\n".join([*record, f"{info}/RECORD,,\n"]).encode()

    wheel = io.BytesIO()
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return wheel.getvalue()


def _about() -> dict[str, list[str]]:
    installed = metadata.distribution("quadsky-db")
    needs = [need for need in installed.requires or () if "extra ==" not in need]
    return {
        "METADATA": [
            "Metadata-Version: 2.1",
            "Name: quadsky-db",
            f"Version: {__version__}",
            f"Requires-Python: {installed.metadata['Requires-Python']}",
            *(f"Requires-Dist: {need}" for need in needs),
        ],
        "WHEEL": ["Wheel-Version: 1.0", "Generator: quadsky-db", "Root-Is-Purelib: true", "Tag: py3-none-any"],
        "entry_points.txt": ["[console_scripts]", *(f"{each.name} = {each.value}" for each in installed.entry_points)],
    }


def _digest(content: bytes) -> str:
    return urlsafe_b64encode(sha256(content).digest()).decode().rstrip("=")
