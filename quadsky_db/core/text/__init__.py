"""Names, addresses and contacts, parsed into typed values."""
