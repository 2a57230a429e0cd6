"""Use cases: load, step the engine, and append if nobody else has."""
