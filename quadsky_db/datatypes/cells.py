"""The user's own values. A cell may hold anything that a file or a frame can, so code must ask what it is."""

Attributes = dict[str, object]  # one row's cells, by their headings
