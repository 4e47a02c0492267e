"""Turn users' files, frames and tables into clean entities.

Each format's library is imported when a file of that format is opened, and no sooner.
"""

from quadsky_db.readers.options import ReadOptions
from quadsky_db.readers.positions.systems import UnknownSystem
from quadsky_db.readers.reading import explained, read, source_name, text_rows

__all__ = ["ReadOptions", "UnknownSystem", "explained", "read", "source_name", "text_rows"]
