"""The usual JSON of the types that `convert=True` admits, for `src/objects/walk.rs`."""

import dataclasses
import datetime
import enum
import sys
import uuid
from collections.abc import Callable
from decimal import Decimal
from typing import Any

Converter = Callable[[Any], object]


def converter(value: object) -> Converter | None:
    """The function that brings `value` one step closer to JSON, if there is one."""
    if isinstance(value, enum.Enum):
        return _member_value
    if isinstance(value, datetime.date | datetime.time):
        # pandas' NaT is a datetime that stands for none, and so differs from itself.
        return _isoformat if value == value else None
    if isinstance(value, uuid.UUID):
        return str
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return _fields
    # Whoever has a NumPy scalar has imported NumPy.
    numpy = sys.modules.get("numpy")
    return _numpy_converter(numpy, value) if numpy and isinstance(value, numpy.generic) else None


def _member_value(member: enum.Enum) -> object:
    # In Python, so that a member that is its own value ends in RecursionError.
    value = member.value
    return _member_value(value) if isinstance(value, enum.Enum) else value


def _isoformat(value: datetime.date | datetime.time) -> str:
    return value.isoformat()


def _fields(instance: Any) -> dict[str, object]:
    return {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}


def _numpy_converter(numpy: Any, value: Any) -> Converter | None:
    match value.dtype.kind:
        case "b":
            return bool
        case "i" | "u":
            return int
        case "f":
            # The shortest decimal at its own width, which a float keeps unless it is too narrow.
            number = float if value.itemsize <= 8 else Decimal
            return lambda value: number(numpy.format_float_scientific(value))
        case "M" if not numpy.isnat(value):
            return _numpy_isoformat
    return None


def _numpy_isoformat(value: Any) -> str:
    """As `isoformat`: whole seconds, then no digits, six, or as many as there are."""
    whole = value.astype("datetime64[s]")
    if whole == value:
        return str(whole)
    microseconds = value.astype("datetime64[us]")
    return str(microseconds if microseconds == value else value)
