"""One record as it arrives, matched against a linkage's last run."""
