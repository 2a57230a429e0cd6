"""Declared models: reading them, checking them, and writing one to start from."""
