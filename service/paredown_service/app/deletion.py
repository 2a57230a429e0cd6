"""Deletes that are safe to retry."""

from collections.abc import Awaitable, Callable

from ..errors import not_found, request_id_reused
from ..store import keys
from ..store.catalog import Catalog
from ..store.store import Store
from .names import fingerprint, request_id_or_new


async def delete_once(
    catalog: Catalog,
    tenant: str,
    name: str,
    request_id: str,
    exists: bool,
    remove: Callable[[], Awaitable[None]],
) -> None:
    """The receipt is written first, so that a retry finishes what a crash left half done."""
    receipt = fingerprint(name)
    earlier = await catalog.deleted_by(tenant, request_id_or_new(request_id))
    if earlier not in (None, receipt):
        raise request_id_reused()
    if earlier is None:
        if not exists:
            raise not_found(name)
        if request_id:
            await catalog.note_deletion(tenant, request_id, receipt)
    await remove()


async def sweep_listings(store: Store, tenant: str, kind: str, problem_id: str = "") -> None:
    """Unlist what expired or was never written, newest first, up to the first that exists."""
    while listings := await store.catalog.page(tenant, kind, None, 100, problem_id):
        for listing in listings:
            if await store.journal.last(keys.resource(tenant, kind, listing.id)):
                return
            if not await store.catalog.remove(tenant, kind, listing.id, unless_arriving=True):
                return
