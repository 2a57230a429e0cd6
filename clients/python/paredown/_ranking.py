"""The ranking, which a session's handle and a panel's read alike."""

from collections.abc import AsyncIterator, Iterator
from typing import Protocol

from ._aio_transport import AsyncTransport
from ._paging import Reading
from ._transport import Transport
from .records import Records, ranking_records
from .v1.record_service_pb2 import ListRankingRequest, ListRankingResponse, RankedStrategy

_LARGEST_PAGE = 2_000


def _reading(name: str, limit: int | None) -> Reading:
    return Reading(ListRankingRequest(name=name), "strategies", limit, _LARGEST_PAGE)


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
        reading = _reading(self.name, limit)
        for page in self._transport.pages(reading.request, ListRankingResponse):
            yield reading.trimmed(page)

    def ranking_records(self, limit: int | None = None) -> Records:
        """The same as dictionaries that `pandas.DataFrame` takes."""
        return ranking_records(list(self.ranking_pages(limit)))


class AsyncRanked(Protocol):
    _transport: AsyncTransport

    @property
    def name(self) -> str: ...

    async def ranking(self, limit: int | None = None) -> AsyncIterator[RankedStrategy]:
        async for page in self.ranking_pages(limit):
            for strategy in page.strategies:
                yield strategy

    async def ranking_pages(self, limit: int | None = None) -> AsyncIterator[ListRankingResponse]:
        reading = _reading(self.name, limit)
        async for page in self._transport.pages(reading.request, ListRankingResponse):
            yield reading.trimmed(page)

    async def ranking_records(self, limit: int | None = None) -> Records:
        return ranking_records([page async for page in self.ranking_pages(limit)])
