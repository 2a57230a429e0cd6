"""HOST:PORT."""

import socket
from ipaddress import ip_address

from .errors import Unavailable


def split(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    return host.strip("[]"), int(port)


def with_port(address: str, port: int) -> str:
    return f"{address.rpartition(':')[0]}:{port}"


def is_loopback(host: str) -> bool:
    try:
        return all(ip_address(found[4][0]).is_loopback for found in socket.getaddrinfo(host, None))
    except (OSError, ValueError):
        return False


def cannot_listen(address: str) -> Unavailable:
    message = f"Cannot listen on {address}: it is in use, or not an address of this machine."
    return Unavailable("ADDRESS_UNAVAILABLE", message)
