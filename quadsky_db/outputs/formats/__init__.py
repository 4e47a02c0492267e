"""Writing a table in each kind of file."""
