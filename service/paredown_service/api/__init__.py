"""The transports: convert, authorize and map errors. No rules live here."""
