"""Schemas inferred from files and from iterables."""

import gzip
import io
import json
from pathlib import Path

import pytest

from tapeline import Schema, ValidationError, infer


def test_every_kind_of_source_gives_one_schema(repository: Path) -> None:
    path = repository / "examples/orders.jsonl"
    text, lines = infer(path), path.read_bytes().splitlines()
    assert text == infer(str(path)) == infer(io.BytesIO(gzip.compress(path.read_bytes())))
    assert text == infer(lines) == infer(map(bytes.decode, lines)) == infer(map(json.loads, lines))
    assert Schema(text).split(path).valid == len(lines)


def test_options() -> None:
    schema = Schema(infer(io.BytesIO(b"n: 1\n"), framing="yaml", closed=True))
    assert (schema.is_valid('{"n": 2}'), schema.is_valid('{"n": 2, "m": 3}')) == (True, False)
    with pytest.raises(TypeError, match="only for files"):
        infer([1], framing="yaml")


def test_a_malformed_record_is_reported_with_its_place() -> None:
    with pytest.raises(ValidationError, match=r"^2:2: "):
        infer(io.BytesIO(b"1\n[?]\n"), framing="jsonl")
    with pytest.raises(ValidationError, match=r"^1:2: .* \(record 2\)$"):
        infer(["1", "[?]"])


def test_a_source_must_have_records() -> None:
    with pytest.raises(ValueError, match="no record"):
        infer([])
    with pytest.raises(ValueError, match="no record"):
        infer(io.BytesIO())
    with pytest.raises(TypeError, match="not dict"):
        infer({"n": 1})


def test_what_a_file_raises_comes_through() -> None:
    class Failing:
        def read(self, size: int, /) -> bytes:
            raise LookupError(size)

    with pytest.raises(LookupError):
        infer(Failing())
