"""Delimited text that every reader understands alike, read by Arrow."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

_BOM = b"\xef\xbb\xbf"
BLOCK_BYTES = 2**22


def read(path: Path, delimiter: str, columns: list[str]) -> pa.Table | None:
    """The rows under a header on the first line, as text. None where the file is not so tidy."""
    content = path.read_bytes()
    start = len(_BOM) if content.startswith(_BOM) else 0
    if any(content.find(sign, start) >= 0 for sign in (b"\0", b"\x1a", _BOM)):
        return None
    body = pa.py_buffer(content)[start:]
    if not _has_a_record_a_line(body, delimiter):
        return None
    try:
        return csv.read_csv(
            body,
            csv.ReadOptions(column_names=columns, skip_rows=1, block_size=BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(
                column_types=dict.fromkeys(columns, pa.string()), null_values=[""], strings_can_be_null=True
            ),
        )
    except pa.ArrowInvalid:  # rows of other lengths, or another encoding further down
        return None


def _has_a_record_a_line(body: pa.Buffer, delimiter: str) -> bool:
    """And no blank line, stray quote, space before a value, or spreadsheet's ="007"."""
    between = f"\\x{ord(delimiter):02x}"
    cell = rf'(?:"(?:[^"\r\n]|"")*"|[^" \r\n{between}][^"\r\n{between}]*|)'
    line = f"{cell}(?:{between}{cell})+"
    ends = pa.array([0, body.size], pa.int64()).buffers()[1]
    whole = pa.Array.from_buffers(pa.large_binary(), 1, [None, ends, body])
    return bool(pc.match_substring_regex(whole, rf"\A{line}(?:\r?\n{line})*[\r\n]*\z")[0].as_py())
