"""Redis: keys, scripts, stored formats and the embedded server."""
