"""Learning a linkage's model from a bounded sample of its records, with no labels."""
