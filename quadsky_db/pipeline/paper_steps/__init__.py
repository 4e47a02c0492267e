"""QuadFlex, SkyRank and SkyEx over a user's own query."""
