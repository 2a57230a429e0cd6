"""From a bearer token to a caller, and what a caller may ask for at a time."""
