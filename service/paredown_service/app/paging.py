"""Pages of lists. No reply grows with what is stored."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any, Protocol, TypeVar

from google.protobuf.message import Message

from ..errors import Invalid
from ..store.catalog import Catalog
from .labels import checked_labels, tags_of

Item = TypeVar("Item", bound=Message)

# Half of what gRPC allows a message.
PAGE_BYTES = 2 * 1024 * 1024
# A filter that nothing passes gives an empty page after so many, so that no call runs long.
_BATCHES_PER_PAGE = 20


class PageRequest(Protocol):
    page_size: int
    page_token: str


class ListRequest(PageRequest, Protocol):
    @property
    def labels(self) -> Mapping[str, str]: ...


def page_bounds(request: PageRequest, usual: int, most: int) -> tuple[int | None, int]:
    """The number in the token, and the page's size."""
    if request.page_size < 0:
        raise Invalid("FIELD_INVALID", "The page size cannot be negative.", "page_size")
    token = request.page_token
    if token and not (token.isascii() and token.isdigit() and len(token) < 19):
        raise Invalid("FIELD_INVALID", "This is not a page token from this list.", "page_token")
    return int(token) if token else None, min(request.page_size or usual, most)


def fitting(items: Iterable[Item]) -> list[Item]:
    """As many as fit a page, and at least one."""
    page: list[Item] = []
    size = 0
    for item in items:
        size += item.ByteSize()
        if page and size > PAGE_BYTES:
            break
        page.append(item)
    return page


async def catalog_page(
    catalog: Catalog,
    tenant: str,
    kind: str,
    request: ListRequest,
    fetch: Callable[[str], Awaitable[Item | None]],
    problem_id: str = "",
) -> tuple[list[Item], str]:
    """`fetch` gives None for what is gone, or is not in the state that was asked for."""
    before, size = page_bounds(request, usual=50, most=200)
    labels = checked_labels(request.labels)

    def is_wanted(item: Any) -> bool:
        is_on_problem = not problem_id or item.problem == f"problems/{problem_id}"
        return is_on_problem and all(item.labels.get(key) == value for key, value in labels)

    for _ in range(_BATCHES_PER_PAGE):
        listings = await catalog.page(tenant, kind, before, size + 1, problem_id, tags_of(labels))
        fetched = await asyncio.gather(*(fetch(listing.id) for listing in listings[:size]))
        pairs = zip(listings, fetched, strict=False)
        found = [(at, item) for at, item in pairs if item is not None and is_wanted(item)]
        before = listings[size - 1].micros if len(listings) > size else None
        if found or before is None:
            break
    page = fitting(item for _, item in found)
    if len(page) < len(found):
        before = found[len(page) - 1][0].micros
    return page, str(before or "")
