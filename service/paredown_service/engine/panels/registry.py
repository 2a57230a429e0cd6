"""The methods that a panel can have, by their names in the API's `Method` enum."""

from .interface import Deliberation
from .learnt import LearntCompromise
from .proved import ProvedCompromise

DELIBERATIONS: dict[str, type[Deliberation]] = {
    "adaptive": ProvedCompromise,
    "learning": LearntCompromise,
}
DEFAULT = "adaptive"
