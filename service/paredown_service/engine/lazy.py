"""A property that is computed once, with no lock.

Python 3.11's own has one lock for all instances of a class, so that a slow computation for one
tenant would hold up the same computation for every other.
"""

import functools
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        def __get__(self, instance: object, owner: type | None = None) -> object:
            if instance is None:
                return self
            # If two threads compute it at once, both go on with the first one's.
            return instance.__dict__.setdefault(self.attrname, self.func(instance))
