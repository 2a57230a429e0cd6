"""The ranking, which a session's handle and a panel's read alike."""

from collections.abc import AsyncIterator, Iterator
from typing import Protocol

from ._aio_transport import AsyncTransport
from ._transport import Transport
from .errors import ParedownError
from .v1.record_service_pb2 import ListRankingRequest, ListRankingResponse, RankedStrategy

_LARGEST_PAGE = 2_000


class _Reading:
    """One pass over a ranking, which asks for no more rows than are wanted."""

    def __init__(self, name: str, limit: int | None) -> None:
        if limit is not None and limit < 1:
            raise ParedownError(
                f"The limit must be 1 or more, not {limit}.", reason="FIELD_INVALID"
            )
        size = min(limit or _LARGEST_PAGE, _LARGEST_PAGE)
        self.request, self._left = ListRankingRequest(name=name, page_size=size), limit

    def trimmed(self, page: ListRankingResponse) -> ListRankingResponse:
        if self._left is not None:
            del page.strategies[self._left :]
            self._left -= len(page.strategies)
            if not self._left:
                page.next_page_token = ""
        return page


class Ranked(Protocol):
    _transport: Transport

    @property
    def name(self) -> str: ...

    def ranking(self, limit: int | None = None) -> Iterator[RankedStrategy]:
        """The eligible strategies, best first. `StaleAnswer` if the answers change meanwhile."""
        for page in self.ranking_pages(limit):
            yield from page.strategies

    def ranking_pages(self, limit: int | None = None) -> Iterator[ListRankingResponse]:
        """The same in pages, each of which also has the count and says what the ranks rest on."""
        reading = _Reading(self.name, limit)
        for page in self._transport.pages(reading.request, ListRankingResponse):
            yield reading.trimmed(page)


class AsyncRanked(Protocol):
    _transport: AsyncTransport

    @property
    def name(self) -> str: ...

    async def ranking(self, limit: int | None = None) -> AsyncIterator[RankedStrategy]:
        async for page in self.ranking_pages(limit):
            for strategy in page.strategies:
                yield strategy

    async def ranking_pages(self, limit: int | None = None) -> AsyncIterator[ListRankingResponse]:
        reading = _Reading(self.name, limit)
        async for page in self._transport.pages(reading.request, ListRankingResponse):
            yield reading.trimmed(page)
