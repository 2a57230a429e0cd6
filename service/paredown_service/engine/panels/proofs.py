"""The covers from which a panel's bound can be checked. `compromise` explains the bound."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import TIE
from ..proofs.certificates import Certificate, Cover, Premises
from .compromise import Compromise


def certificates(
    found: Compromise, premises: Sequence[Premises], regret: float
) -> list[Certificate]:
    """One for each member."""
    return [
        replace(Certificate.bounding(own, leads), shortfalls=floors)
        for own, (leads, floors) in zip(premises, _covers(found, premises, regret), strict=True)
    ]


def _covers(
    found: Compromise, premises: Sequence[Premises], regret: float
) -> list[tuple[Cover, Cover | None]]:
    """For each member: leads over the compromise and, if `fair`, leads over their own best."""
    prepared = found.stances[0].prepared
    front = prepared.front
    points, chosen = prepared.raised_points(), front.strategies[[found.row]]
    leads = [Cover(points, own, chosen) for own in premises]
    floors: list[Cover] = []
    if found.rule == "fair":
        for cover, exact in zip(leads, found.leads, strict=True):
            cover.reach(float(exact.max()))
        floors = [Cover(points, own, front.strategies[prepared.contenders]) for own in premises]
    shortfalls = np.array([[cover.bounds.max()] for cover in leads])

    threats = np.arange(len(points))
    while True:
        ahead = np.array([cover.bounds[threats] for cover in leads])
        if floors:
            least = np.maximum(-np.min([cover.bounds[threats] for cover in floors], axis=0), 0)
            bounds = np.minimum(ahead, shortfalls - least).max(axis=0)
        else:
            bounds = found.shares @ ahead
        threats, bounds = threats[bounds > regret + TIE], bounds[bounds > regret + TIE]
        if not len(threats):
            return [
                (cover, floors[member] if floors else None) for member, cover in enumerate(leads)
            ]
        worst = int(threats[bounds.argmax()])
        # The member who likes it least may dispose of it alone.
        dislike = [
            stance.centre @ (front.points[stance.favourite] - points[worst])
            for stance in found.stances
        ]
        if floors and floors[int(np.argmax(dislike))].tighten(worst, threats):
            continue
        for cover in leads + floors:
            cover.tighten(worst, threats)
        threats = threats[threats != worst]
