"""One file a method, all behind `interface.Method`."""

from ..problem.prepared import Prepared
from .adaptive.method import Adaptive
from .interface import Method, Settings
from .linear import Linear
from .monotone.method import Monotone
from .robust import Robust


def begin(prepared: Prepared, settings: Settings) -> Method:
    """A method's state before any answer."""
    match settings.method:
        case "monotone":
            return Monotone.begin(prepared, settings)
        case "linear":
            return Linear.begin(prepared, settings)
        case "adaptive":
            return Adaptive.begin(prepared, settings)
        case "robust":
            return Robust.begin(prepared, settings)
