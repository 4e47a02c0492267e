"""Other processes and machines that do a linkage's regions. They never touch the database."""
