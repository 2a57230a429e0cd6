"""Problems: taking them in, storing them, and preparing them for sessions."""
