"""Every method, by the name that it has in the API's `Method` enum."""

from typing import Any

from ..problem.prepared import Prepared
from .adaptive.method import Adaptive
from .interface import Method, MethodClass
from .learning.method import Learning
from .linear import Linear
from .monotone.method import Monotone
from .robust.method import Robust
from .top import with_top

METHODS: dict[str, MethodClass] = {
    "monotone": Monotone,
    "linear": Linear,
    "adaptive": Adaptive,
    "robust": Robust,
    "learning": Learning,
}
DEFAULT = "adaptive"


def begin(prepared: Prepared, method: str = DEFAULT, **settings: Any) -> Method:
    """A method's state before any answer."""
    return with_top(METHODS[method].begin(prepared, METHODS[method].Settings(**settings)), prepared)
