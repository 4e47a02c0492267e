"""The sizes past which an input is refused. Each is far above real use."""

from quadsky_db.errors import InputError

ID_CHARACTERS = 500  # at four bytes each, an id still fits an index entry
FIELD_CHARACTERS = 10_000  # a name, address or other compared field
RECORD_CHARACTERS = 64_000_000  # a line of text or a JSON feature, with its geometry
NESTING = 50  # lists and objects inside one value
VERTICES = 1_000_000
SHEET_CELLS = 50_000_000
TOPOLOGY_BYTES = 2**28
WORKBOOK_BYTES = 2**30  # unzipped; a sheet is held in memory
UNZIPPED_BYTES = 32 * 2**30
UNZIPPED_RATIO = 500
UNZIPPED_BYTES_AT_ANY_RATIO = 128 * 2**20


def check_unzipped(label: str, packed: int, unpacked: int) -> None:
    """Refuse an archive of `packed` bytes that grows to `unpacked` bytes."""
    allowed = min(UNZIPPED_BYTES, max(UNZIPPED_BYTES_AT_ANY_RATIO, packed * UNZIPPED_RATIO))
    if unpacked > allowed:
        raise InputError(
            f"{label} unzips to more than {allowed / 2**20:,.0f} MiB, the limit for an archive of its size. "
            "If you trust it, unzip it yourself and load the result."
        )
