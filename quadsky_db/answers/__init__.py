"""Join, dedupe, merge and diff: the user's own rows, with the answer in them."""
