"""Pairs found by a rare key that both records have, wherever they lie and whether or not they have a position."""
