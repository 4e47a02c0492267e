"""Which columns hold which fields, and the values in them."""
