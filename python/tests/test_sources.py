"""One record has one outcome, whichever way it comes in."""

import json
import random
from collections.abc import Callable
from typing import Any

import cbor2
import msgpack
import pyarrow
import pytest

from tapeline import Schema, ValidationError

ENCODERS: dict[Any, Callable[[object], bytes]] = {
    "json": lambda value: json.dumps(value).encode(),
    "msgpack": msgpack.packb,
    "cbor": cbor2.dumps,
}
DECODERS: dict[Any, Callable[[bytes], object]] = {
    "json": json.loads,
    "msgpack": msgpack.unpackb,
    "cbor": cbor2.loads,
}
ITEM = {
    "properties": {"n": {"minimum": -5, "maximum": 2**53}, "x": {"multipleOf": 0.1}},
    "required": ["n"],
}
SCHEMA = Schema(
    {
        "properties": {
            "a/b": {"maxLength": 2, "pattern": "^[^~]*$"},
            "flag": {"const": True},
            "items": {"items": {"type": "object", **ITEM}, "uniqueItems": True},
        },
        "dependentRequired": {"flag": ["a/b"]},
    }
)


def make_record(chance: random.Random) -> dict[str, object]:
    def some(**members: object) -> dict[str, object]:
        return {key: value for key, value in members.items() if chance.random() < 0.85}

    def item() -> object:
        whole = chance.choice([-6, -5, 0, 1, 300, 2**53, 2**53 + 1])
        fraction = chance.choice([0.3, 0.1 + 0.2, -2.0, 1e300, 0.5])
        return some(n=whole, x=fraction) if chance.random() < 0.9 else None

    text = "".join(chance.choices('aé😀"\n~', k=chance.randrange(4)))
    items = [item() for _ in range(chance.randrange(4))]
    return some(**{"a/b": text}, flag=chance.random() < 0.8, items=items)


def test_every_source_gives_the_same_verdict_and_pointers() -> None:
    chance = random.Random(1)
    records = [make_record(chance) for _ in range(300)]
    fields = ("status", "instance_location", "keyword_location", "message")

    def of_errors(errors: list[Any]) -> list[list[str]]:
        return sorted([getattr(error, name) for name in fields] for error in errors)

    def check_column(column: Any, **options: Any) -> None:
        rows = SCHEMA.errors_arrow(column, **options).to_pylist()
        assert [sorted([one[name] for name in fields] for one in row) for row in rows] == expected
        assert SCHEMA.is_valid_arrow(column, **options).to_pylist() == verdicts

    expected = [of_errors(SCHEMA.errors(json.dumps(record))) for record in records]
    verdicts = [not errors for errors in expected]
    assert 30 < sum(verdicts) < 270

    assert [of_errors(SCHEMA.errors_object(record)) for record in records] == expected
    assert [SCHEMA.is_valid_object(record) for record in records] == verdicts
    check_column(pyarrow.array(records))
    check_column(pyarrow.Table.from_struct_array(pyarrow.array(records)))
    for encoding, encode in ENCODERS.items():
        encoded = [encode(record) for record in records]
        assert [of_errors(SCHEMA.errors(one, encoding=encoding)) for one in encoded] == expected
        assert [SCHEMA.is_valid(one, encoding=encoding) for one in encoded] == verdicts
        check_column(pyarrow.array(encoded), encoding=encoding)


@pytest.mark.parametrize("encoding", ["msgpack", "cbor"])
def test_a_binary_record_has_offsets(encoding: Any) -> None:
    schema, record = Schema({"items": {"maximum": 9}}), ENCODERS[encoding]([1, 10])
    (error,) = schema.errors(memoryview(record), encoding=encoding)
    assert (error.offset, error.line, str(error)[:12]) == (2, None, "byte 2: /1: ")
    assert schema.errors(record[:-1], encoding=encoding)[0].status == "malformed"
    assert schema.errors("[1, 10]")[0].offset is None


@pytest.mark.parametrize("source", ENCODERS)
@pytest.mark.parametrize("target", DECODERS)
def test_transcode_keeps_a_valid_record_and_refuses_others(source: Any, target: Any) -> None:
    record = {"a/b": "é", "items": [{"n": 2**53, "x": 0.3}], "more": [None, True, -1]}
    written = SCHEMA.transcode(ENCODERS[source](record), target, encoding=source)
    assert DECODERS[target](written) == record
    with pytest.raises(ValidationError, match="/a~1b: "):
        SCHEMA.transcode(ENCODERS[source]({"a/b": "long"}), target, encoding=source)


def test_mistakes_are_named() -> None:
    with pytest.raises(ValueError, match='option encoding: "bson" is not one of'):
        SCHEMA.is_valid(b"", encoding="bson")  # type: ignore[arg-type]
    with pytest.raises(TypeError, match="expected cbor as bytes, not str"):
        SCHEMA.is_valid("1", encoding="cbor")
    with pytest.raises(TypeError, match="expected a binary column of cbor, not Int64"):
        SCHEMA.is_valid_arrow(pyarrow.array([1]), encoding="cbor")
