"""The paper's similarities, SkyRank and the SkyEx cuts."""
