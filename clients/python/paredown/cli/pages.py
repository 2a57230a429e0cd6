"""A paged list as one message."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from .._paging import Page
from ..errors import StaleAnswer

_TRIES = 3


def read_whole(read: Callable[[], Iterator[Page]], rows: str) -> Page:
    """Joins the pages' field `rows`, afresh if somebody answers between two of them."""
    for _ in range(_TRIES - 1):
        with suppress(StaleAnswer):
            return _joined(read(), rows)
    return _joined(read(), rows)


def _joined(pages: Iterator[Page], rows: str) -> Page:
    whole = next(pages)
    for page in pages:
        getattr(whole, rows).extend(getattr(page, rows))
    return whole
