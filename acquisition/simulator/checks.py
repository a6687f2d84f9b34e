"""Checks of a struct's fields, with messages for users."""

from numbers import Integral, Real

from msgspec import Struct

from acquisition.source import SourceError


class ScenarioError(SourceError, ValueError):
    """Also a ValueError, so that msgspec adds the place in the file to the message."""


def _refusal(owner: Struct, key: str, wanted: str) -> ScenarioError:
    name = type(owner).__name__.lower()
    return ScenarioError(f"The {name}'s {key} must be {wanted}, not {getattr(owner, key)!r}.")


def check_range(owner: Struct, key: str, low: float, high: float, unit: str = "") -> None:
    value = getattr(owner, key)
    if not (isinstance(value, Real) and low <= float(value) <= high):
        raise _refusal(owner, key, f"from {low:g} to {high:g} {unit}".strip())


def check_whole(owner: Struct, key: str, low: int, high: int) -> None:
    value = getattr(owner, key)
    if not (isinstance(value, Integral) and low <= int(value) <= high):
        raise _refusal(owner, key, f"a whole number from {low} to {high}")


def check_choice(owner: Struct, key: str, choices: tuple[str, ...]) -> None:
    if getattr(owner, key) not in choices:
        raise _refusal(owner, key, f"one of {', '.join(choices)}")


def check_items(owner: Struct, key: str, *item_types: type) -> None:
    items = getattr(owner, key)
    if not (isinstance(items, tuple | list) and all(isinstance(item, item_types) for item in items)):
        raise _refusal(owner, key, f"a tuple of {' or '.join(each.__name__ for each in item_types)}")
