"""The user's other columns as evidence: codes, categories, numbers and dates."""
