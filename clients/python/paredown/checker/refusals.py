"""How a check fails."""


class NotVerified(Exception):
    """The record's result does not follow from it, or it has none that could."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise NotVerified(otherwise)
