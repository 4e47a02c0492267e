"""Candidate pairs, the evidence about each, and its probability."""
