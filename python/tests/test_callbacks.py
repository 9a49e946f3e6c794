"""Formats, keywords, validators and retrievers written in Python."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pyarrow
import pytest

from tapeline import Schema, SchemaError


def is_upper(text: str) -> bool | str:
    return text.isupper() or "expected capitals"


def fail(_: Any) -> Any:
    raise KeyError("mine")


def with_format(check: Any) -> Schema:
    return Schema({"format": "mine"}, assert_formats=True, formats={"mine": check})


def test_a_check_accepts_or_gives_a_message() -> None:
    assert with_format(is_upper).is_valid('"A"')
    assert "expected capitals" in with_format(is_upper).errors('"a"')[0].message
    assert 'refused by "mine"' in with_format(str.isupper).errors('"a"')[0].message


def test_keywords_and_validators_get_values() -> None:
    summed = Schema({"sum": 3}, keywords={"sum": lambda total: lambda parts: sum(parts) == total})
    assert [summed.is_valid(text) for text in ("[1, 2]", "[1, 3]")] == [True, False]
    odd = Schema(
        {"kind": "num", "validator": "odd"},
        notation="json-type",
        validators={"odd": lambda number: number % 2 == 1},
    )
    assert [odd.is_valid_object(number) for number in (2**70 + 1, 2**70)] == [True, False]


def test_an_exception_reaches_the_caller_once() -> None:
    schema = Schema({"not": {"format": "mine"}}, assert_formats=True, formats={"mine": fail})
    for call in (schema.is_valid, schema.errors, schema.validate, schema.is_valid_object):
        with pytest.raises(KeyError, match="mine"):
            call('"a"')
    with pytest.raises(KeyError, match="mine"):
        schema.is_valid_arrow(pyarrow.array(['"a"', '"b"']))
    with pytest.raises(KeyError, match="mine"):
        Schema({"$ref": "https://example.com/a"}, retriever=fail)
    with pytest.raises(KeyError, match="mine"):
        Schema({"mine": 1}, keywords={"mine": fail})
    assert with_format(is_upper).is_valid('"A"')


def test_a_check_may_use_its_own_schema_from_any_thread() -> None:
    schema: Schema = with_format(lambda text: not schema.errors(text))
    column = pyarrow.array(['"1"', '"{"'] * 50)
    with ThreadPoolExecutor(4) as pool:
        for verdicts in pool.map(schema.is_valid_arrow, [column] * 8):
            assert verdicts.to_pylist() == [True, False] * 50


def test_checks_travel_beside_the_bundle() -> None:
    schema = with_format(is_upper)
    assert not pickle.loads(pickle.dumps(schema)).is_valid('"a"')
    assert not Schema.from_bundle(schema.to_bundle(), formats={"mine": is_upper}).is_valid('"a"')
    with pytest.raises(SchemaError, match="needs the callback"):
        Schema.from_bundle(schema.to_bundle())
