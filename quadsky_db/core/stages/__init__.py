"""The stages that see all of a linkage's records. `core/link.py` calls them in order."""
