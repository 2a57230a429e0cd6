"""The `learning` method."""
