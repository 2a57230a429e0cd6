"""Reads risk profiles, and puts them as JSON."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..client import Client
from ..v1.risk_pb2 import ListRiskProfilesResponse
from .pages import read_whole
from .screen import as_dict


def read_profiles(
    client: Client, name: str, components: Sequence[str], limit: int | None
) -> list[ListRiskProfilesResponse]:
    return [
        read_whole(partial(client.risk_profile_pages, name, component, limit), "profiles")
        for component in components
    ]


def profiles_as_json(listings: Sequence[ListRiskProfilesResponse]) -> list[dict[str, Any]]:
    return [
        {
            "component": listing.component.name,
            "unit": listing.component.unit,
            "totalCount": listing.total_count,
            "profiles": [as_dict(profile) for profile in listing.profiles],
            "caveat": listing.caveat,
        }
        for listing in listings
    ]
