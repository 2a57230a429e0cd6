"""The `monotone` method."""
