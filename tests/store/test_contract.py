"""What the store promises, on real Redis."""

import asyncio
import uuid

import pytest

from paredown_service.errors import FailedPrecondition
from paredown_service.store import keys
from paredown_service.store.connection import Connection
from paredown_service.store.store import Store


@pytest.fixture
async def store(redis_url):
    opened = Store(Connection(redis_url))
    yield opened
    await opened.connection.close()


@pytest.fixture
def tenant():
    return f"{{odd}}: {uuid.uuid4()}"


@pytest.fixture
def key(tenant):
    return keys.resource(tenant, "sessions", "one")


async def test_a_log_reads_back_what_was_appended(store, key):
    first = await store.journal.append(key, None, {"n": 1}, b"\x00view")
    second = await store.journal.append(key, first, {"n": 0.1 + 0.2}, b"")
    assert await store.journal.read(key) == [first, second]
    assert await store.journal.read(key, 2) == [second]
    assert await store.journal.last(key) == second


async def test_one_of_many_racing_appends_wins(store, key):
    first = await store.journal.append(key, None, {}, b"")
    tries = await asyncio.gather(
        *(store.journal.append(key, first, {"n": n}, b"") for n in range(30))
    )
    assert [entry for entry in tries if entry] == [await store.journal.last(key)]


async def test_an_append_sent_twice_counts_once(store, key):
    first = await store.journal.append(key, None, {"n": 1}, b"")
    assert await store.journal.append(key, None, {"n": 1}, b"") == first
    assert len(await store.journal.read(key)) == 1


async def test_an_append_cannot_land_on_another_log_of_the_same_length(store, key):
    old = await store.journal.append(key, None, {"n": 1}, b"")
    await store.journal.delete(key)
    assert await store.journal.append(key, old, {}, b"") is None
    await store.journal.append(key, None, {"n": 2}, b"")
    assert await store.journal.append(key, old, {}, b"") is None


async def test_a_newer_format_is_refused(store, key):
    await store.connection.call("XADD", key, "1-0", "v", 2, "mark", "x", "event", "{}", "view", "")
    with pytest.raises(FailedPrecondition, match="newer paredown"):
        await store.journal.read(key)


async def test_a_blob_is_written_once_and_whole(store, key):
    content = bytes(range(256)) * 5000
    label = await store.blobs.put(key, b"summary", "first", memoryview(content))
    assert await store.blobs.put(key, b"other", "second", memoryview(b"x")) == label
    assert await store.blobs.content(key, label) == content
    assert await store.connection.call("TTL", key) == -1
    await store.blobs.delete(key)
    assert await store.blobs.label(key) is None


async def test_listings_page_newest_first_with_no_gap(store, tenant):
    names = [f"p{number}" for number in range(25)]
    for name in [*names, "p3"]:
        await store.catalog.add(tenant, "problems", name)
    seen, before = [], None
    while page := await store.catalog.page(tenant, "problems", before, 7):
        seen += [listing.id for listing in page]
        before = page[-1].micros
    assert seen == names[::-1]


async def test_a_problem_is_either_in_use_or_retired(store, tenant):
    catalog = store.catalog
    await catalog.add(tenant, "problems", "p")
    assert await catalog.add(tenant, "sessions", "s", "p")
    assert not await catalog.retire_problem(tenant, "p")
    assert not await catalog.remove(tenant, "sessions", "s", unless_arriving=True)
    await catalog.remove(tenant, "sessions", "s")
    assert await catalog.retire_problem(tenant, "p")
    assert not await catalog.add(tenant, "sessions", "t", "p")


async def test_a_watcher_wakes_on_subscribing_and_on_each_append(store, key):
    listener, stirred = asyncio.create_task(store.wakeups.listen()), asyncio.Event()
    with store.wakeups.watching(key, stirred):
        last = None
        for _ in range(3):
            assert await asyncio.wait_for(stirred.wait(), 20)
            stirred.clear()
            last = await store.journal.append(key, last, {}, b"")
    listener.cancel()
