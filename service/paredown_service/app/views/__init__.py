"""What the engine knows, as the messages that people read."""
