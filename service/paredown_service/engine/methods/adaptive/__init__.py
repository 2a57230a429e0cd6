"""The `adaptive` method."""
