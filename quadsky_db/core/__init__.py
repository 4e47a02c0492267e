"""The algorithms: arrays in, arrays out. Nothing here knows a database or a file."""
