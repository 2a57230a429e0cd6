"""A session's settings: checked, with defaults filled in, and put in the engine's terms."""

from typing import Any

from paredown.v1 import session_pb2 as pb

from ..engine.methods.interface import Settings
from ..errors import Invalid


def _invalid(field: str, message: str) -> Invalid:
    return Invalid("SETTINGS_INVALID", message, f"settings.{field}")


def _word(settings: pb.Settings, field: str) -> Any:
    """An enum's value as a plain word: METHOD_LINEAR is "linear"."""
    enum: Any = pb.Settings.DESCRIPTOR.fields_by_name[field].enum_type
    value = enum.values_by_number.get(getattr(settings, field))
    if value is None:
        raise _invalid(field, f"This service does not know that {field}.")
    return value.name.removeprefix(enum.values[0].name.removesuffix("UNSPECIFIED")).lower()


def completed(given: pb.Settings) -> pb.Settings:
    """Defaults are stored with the session, so that a new default cannot change it."""
    settings = pb.Settings()
    settings.CopyFrom(given)
    settings.DiscardUnknownFields()
    settings.method = settings.method or pb.METHOD_LINEAR
    if _word(settings, "method") == "monotone":
        settings.search = settings.search or pb.INDIFFERENCE_SEARCH_CHOICES
        settings.direction = settings.direction or pb.DIRECTION_IDEAL
    for field in ("search", "direction"):
        if _word(settings, field) != "unspecified" and settings.method != pb.METHOD_MONOTONE:
            raise _invalid(field, f"The {field} setting is for the monotone method only.")
    return settings


def for_engine(settings: pb.Settings) -> Settings:
    if settings.method == pb.METHOD_MONOTONE:
        return Settings("monotone", _word(settings, "search"), _word(settings, "direction"))
    return Settings(_word(settings, "method"))
