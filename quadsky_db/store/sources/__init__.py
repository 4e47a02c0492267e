"""A stored source: reading it from a table, loading it, and keeping its records' ids and decisions."""
