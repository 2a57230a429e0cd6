"""Tables and model files → a problem."""
