"""A session's settings: checked, with defaults filled in, and put in the engine's terms."""

from typing import Any

from paredown.v1 import session_pb2 as pb

from ...engine.methods.interface import Settings
from ..ready_problem import ReadyProblem
from ..views.labels import joined
from .weight_statements import invalid_setting, statements

# The methods that each setting is for.
_WEIGHTED = ("linear", "adaptive")
_METHODS_FOR = {
    "slip_rate": ("robust",),
    "confidence": ("robust",),
    "search": ("monotone",),
    "direction": ("monotone",),
    "options": ("adaptive", "robust"),
    "tolerance": _WEIGHTED,
    **dict.fromkeys(("order", "bounds", "ratios", "vertices"), (*_WEIGHTED, "robust")),
}


def _word(settings: pb.Settings, field: str) -> Any:
    """An enum's value as a plain word: METHOD_LINEAR is "linear"."""
    enum: Any = pb.Settings.DESCRIPTOR.fields_by_name[field].enum_type
    value = enum.values_by_number.get(getattr(settings, field))
    if value is None:
        raise invalid_setting(field, f"This service does not know that {field}.")
    return value.name.removeprefix(enum.values[0].name.removesuffix("UNSPECIFIED")).lower()


def completed(given: pb.Settings) -> pb.Settings:
    """Defaults are stored with the session, so that a new default cannot change it."""
    settings = pb.Settings()
    settings.CopyFrom(given)
    settings.DiscardUnknownFields()
    settings.method = settings.method or pb.METHOD_ADAPTIVE
    method = _word(settings, "method")
    for field, methods in _METHODS_FOR.items():
        # Every method can ask about two options.
        is_set = getattr(settings, field) and (field, settings.options) != ("options", 2)
        if is_set and method not in methods:
            only = f"the {joined(methods)} method{'s' if len(methods) > 1 else ''} only"
            raise invalid_setting(field, f"The {field.replace('_', '-')} setting is for {only}.")
    if method == "monotone":
        settings.search = settings.search or pb.INDIFFERENCE_SEARCH_CHOICES
        settings.direction = settings.direction or pb.DIRECTION_IDEAL
    if method == "robust":
        _complete_chance(settings, "slip_rate", Settings.slip_rate, 0.001, 0.4)
        _complete_chance(settings, "confidence", Settings.confidence, 0.5, 0.999)
    settings.options = settings.options or 2
    if not 2 <= settings.options <= 5:
        raise invalid_setting("options", "A question can have from 2 to 5 options.")
    if not 0 <= settings.tolerance <= 1:
        raise invalid_setting("tolerance", "The tolerance must be from 0 to 1, such as 0.01.")
    if settings.shortlist < 0:
        raise invalid_setting("shortlist", "The shortlist's size cannot be negative.")
    return settings


def _complete_chance(settings: Any, field: str, usual: float, least: float, most: float) -> None:
    if not settings.HasField(field):
        setattr(settings, field, usual)
    if not least <= getattr(settings, field) <= most:
        message = f"The {field.replace('_', ' ')} must be from {least} to {most}, such as {usual}."
        raise invalid_setting(field, message)


def for_engine(settings: pb.Settings, problem: ReadyProblem) -> Settings:
    if settings.method == pb.METHOD_MONOTONE:
        search, direction = _word(settings, "search"), _word(settings, "direction")
        return Settings("monotone", search, direction, shortlist=settings.shortlist)
    return Settings(
        _word(settings, "method"),
        options=settings.options,
        tolerance=settings.tolerance,
        shortlist=settings.shortlist,
        knowledge=statements(settings, problem),
        slip_rate=settings.slip_rate,
        confidence=settings.confidence,
    )
