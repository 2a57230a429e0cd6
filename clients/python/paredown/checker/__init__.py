"""Checks a record by arithmetic alone: no service, no solver, and no code of the methods'."""

from .records import verify
from .refusals import NotVerified

__all__ = ["NotVerified", "verify"]
