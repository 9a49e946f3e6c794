"""Checking Python objects."""

import enum
import json
import re
from collections import OrderedDict
from decimal import Decimal
from typing import Any

import pytest

from tapeline import Schema, ValidationError


class Level(enum.IntEnum):
    HIGH = 3


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (None, "null"),
        (True, "true"),
        (-(2**63), "-9223372036854775808"),
        (2**64 + 1, "18446744073709551617"),
        (10**5000, "1e5000"),
        (0.1, "0.1"),
        (5e-324, "5e-324"),
        (1e300, "1e300"),
        (Decimal("0.10000000000000000000000000000001"), "0.10000000000000000000000000000001"),
        (Decimal("-1E+400"), "-1e400"),
        (Level.HIGH, "3"),
        ('"\\\n\0é😀', json.dumps('"\\\n\0é😀')),
        ((1, [2, ()], {}), "[1, [2, []], {}]"),
        (OrderedDict(a={"b": 1}, c=2), '{"c": 2, "a": {"b": 1}}'),
    ],
    ids=lambda value: type(value).__name__,
)
def test_values_convert_exactly(value: object, text: str) -> None:
    assert Schema(f'{{"const": {text}}}').is_valid_object(value)
    assert Schema({"const": value}).is_valid(text)


def test_near_values_differ() -> None:
    assert not Schema({"const": 2**64}).is_valid_object(2**64 + 1)
    assert not Schema({"const": 1}).is_valid_object(True)
    assert not Schema({"multipleOf": 0.1}).is_valid_object(0.1 + 0.2)
    assert not Schema({"type": "integer"}).is_valid_object("1")


@pytest.mark.parametrize(
    ("value", "kind", "message"),
    [
        ({"a/b": [1, float("nan")]}, ValueError, "/a~1b/1: NaN is not a JSON number"),
        (float("-inf"), ValueError, "-inf is not a JSON number"),
        ([Decimal("Infinity")], ValueError, "/0: Infinity is not a JSON number"),
        ({"a": {"b": 1, 2: 3}}, TypeError, "/a: a key must be str, not int"),
        ({"a": {1}}, TypeError, "/a: a value of type set is not JSON"),
        (b"1", TypeError, "a value of type bytes is not JSON"),
        (["\ud800"], ValueError, "/0: a string has a lone surrogate"),
    ],
    ids=ascii,
)
def test_what_json_cannot_hold_is_refused(value: Any, kind: type[Exception], message: str) -> None:
    with pytest.raises(kind, match=f"^{re.escape(message)}$"):
        Schema(True).is_valid_object(value)


def test_a_cycle_is_refused() -> None:
    cycle: dict[str, Any] = {}
    cycle["a"] = [cycle]
    with pytest.raises(ValueError, match=r"^/a/0: a container holds itself$"):
        Schema(True).is_valid_object(cycle)
    with pytest.raises(ValueError, match="holds itself"):
        Schema(cycle)


def nested(depth: int, width: int) -> list[Any]:
    value: list[Any] = []
    for _ in range(depth - 1):
        value = [value] * width
    return value


def test_depth_and_size_are_bounded() -> None:
    assert Schema(True).is_valid_object(nested(1024, 1))
    assert Schema(True, max_depth=100_000).is_valid_object(nested(100_000, 1))
    assert "depth limit" in Schema(True).errors_object(nested(100_000, 1))[0].message
    (error,) = Schema(True, max_record_bytes=10_000).errors_object(nested(100, 2))
    assert (error.status, "size limit" in error.message) == ("limit", True)


def test_errors_have_no_line() -> None:
    schema = Schema({"items": {"type": "integer"}})
    schema.validate_object([1])
    with pytest.raises(ValidationError, match=r"^/0: ") as raised:
        schema.validate_object([None])
    assert raised.value.errors == schema.errors_object([None])
    assert (raised.value.errors[0].line, raised.value.errors[0].column) == (None, None)
