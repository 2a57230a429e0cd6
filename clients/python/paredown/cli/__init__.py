"""The `paredown` command. It reaches the service only through the client."""
