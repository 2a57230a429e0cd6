"""A strategy as an option that outlives its problem."""

import numpy as np

from ..arrays import Floats
from ..questions import Former, Option
from .lotteries import Lotteries
from .prepared import Prepared

_MOST_OUTCOMES = 64


def former(prepared: Prepared, name: str, lottery: Lotteries) -> Option:
    """Utilities add up over the components, so each one's own chances are all that count."""
    gambles = (pooled_gamble(*c.gamble(lottery, 0)) for c in prepared.components)
    return Option(
        tuple(prepared.values_of(lottery)[0].tolist()), former=Former(name, tuple(gambles))
    )


def pooled_gamble(amounts: Floats, chances: Floats) -> tuple[tuple[float, float], ...]:
    """Many outcomes are pooled by their amounts, which keeps the mean and any rare extreme."""
    distinct, pools = np.unique(amounts, return_inverse=True)
    if len(distinct) == 1:
        return ()
    if len(distinct) > _MOST_OUTCOMES:
        pools = np.searchsorted(np.linspace(distinct[0], distinct[-1], _MOST_OUTCOMES), amounts)
    masses = np.bincount(pools, chances)
    means = np.bincount(pools, chances * amounts)[masses > 0] / masses[masses > 0]
    return tuple(zip(means.tolist(), masses[masses > 0].tolist(), strict=True))
