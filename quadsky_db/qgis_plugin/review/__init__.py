"""The panel, and the two things that it reviews: an algorithm's last run, and a stored linkage."""
