"""From a bearer token to a caller: API keys, JWTs and invitations."""
