"""Checking Python objects."""

import dataclasses
import enum
import json
import re
import sys
import threading
import uuid
from collections import OrderedDict
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from typing import Any

import numpy
import orjson
import pandas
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


class Day(enum.Enum):
    FIRST = date(2024, 1, 1)
    NONE = None


@dataclasses.dataclass
class Box:
    content: object


@pytest.mark.parametrize(
    "value",
    [
        datetime(2024, 2, 29, 1, 2, 3),
        datetime(2024, 2, 29, 1, 2, 3, 40, timezone(timedelta(hours=-5, minutes=-30))),
        date(1, 1, 1),
        time(23, 59, 0, 500_000),
        uuid.UUID(int=2**100),
        Day.FIRST,
        Day.NONE,
        Box([Box(Day.FIRST), 1]),
        numpy.bool_(True),
        numpy.int8(-3),
        numpy.uint64(2**64 - 1),
        numpy.float32(0.1),
        numpy.datetime64("2024-02-29"),
        numpy.datetime64("1969-02-28T01:02:03.5"),
    ],
    ids=repr,
)
def test_convert_reads_what_orjson_writes(value: object) -> None:
    schema = Schema(b'{"const": [%b]}' % orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY))
    assert schema.is_valid_object([value], convert=True)
    assert schema.errors_object([value], convert=True) == []
    schema.validate_object([value], convert=True)
    with pytest.raises(TypeError, match=r"^/0: a value of type \w+ is not JSON; pass convert=True"):
        schema.is_valid_object([value])
    with pytest.raises(TypeError, match=r"is not JSON$"):
        Schema({"const": value})


@pytest.mark.parametrize(
    "value",
    [{1}, Box, pandas.NaT, numpy.datetime64("NaT"), numpy.timedelta64(1), numpy.complex64()],
)
def test_convert_refuses_the_rest(value: object) -> None:
    with pytest.raises(TypeError, match=r"^/content: a value of type \w+ is not JSON$"):
        Schema(True).is_valid_object(Box(value), convert=True)


def test_converted_values_are_held_to_json() -> None:
    with pytest.raises(ValueError, match=r"^/content: NaN is not a JSON number$"):
        Schema(True).is_valid_object(Box(numpy.float32("nan")), convert=True)
    box = Box(None)
    box.content = [box]
    with pytest.raises(ValueError, match=r"^/content/0: a container holds itself$"):
        Schema(True).is_valid_object(box, convert=True)


@pytest.mark.parametrize("change", ["grow", "shrink", "swap"])
def test_a_dict_may_change_meanwhile(change: str) -> None:
    class Meddler(list[int]):
        def __iter__(self) -> Iterator[int]:
            if change != "grow":
                record.popitem()
            if change != "shrink":
                record[f"new{len(record)}"] = 0
            return iter([1])

    record: dict[str, object] = {"a": Meddler(), "b": 0, "c": 0, "d": 0}
    assert Schema({"required": ["a"], "properties": {"a": {"const": [1]}}}).is_valid_object(record)


def test_a_subclass_has_its_own_order() -> None:
    record = OrderedDict(a=1, b=2)
    record.move_to_end("a")
    errors = Schema({"additionalProperties": {"type": "null"}}).errors_object(record)
    assert [error.instance_location for error in errors] == ["/b", "/a"]


def test_a_large_record_is_read_whole() -> None:
    schema, many = Schema({"items": {"type": "string"}}), ["text"] * 20_000
    assert [error.instance_location for error in schema.errors_object([*many, 1])] == ["/20000"]
    with pytest.raises(TypeError, match=r"^/20000: "):
        schema.is_valid_object([*many, b""])


def test_other_threads_run_while_a_large_record_is_checked() -> None:
    """With no forced switches, this thread sees the other at work only if that gives up the GIL."""
    schema, record, stages = Schema({"uniqueItems": True}), list(range(200_000)), []
    worker = threading.Thread(target=lambda: stages.append(schema.is_valid_object(record)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        worker.start()
        stages.append("meanwhile")
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert stages == ["meanwhile", True]
