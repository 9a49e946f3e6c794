"""Making a schema, and checking JSON text."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, get_args

import pytest

from tapeline import Schema, SchemaError, SchemaWarning, ValidationError
from tapeline._options import Notation

# In each notation, an object whose `id` is a number.
NOTATIONS: dict[str, tuple[Any, str | None]] = {
    "json-schema": ({"properties": {"id": {"type": "number"}}}, None),
    "openapi": (
        "openapi: 3.1.0\ncomponents: {schemas: {A: {properties: {id: {type: number}}}}}",
        "A",
    ),
    "ui-schema": ({"type": "object", "properties": {"id": {"type": "number"}}}, None),
    "cell": ({"properties": {"id": {"type": "number"}}}, None),
    "jtd": ({"properties": {"id": {"type": "float64"}}}, None),
    "json-type": (
        {"kind": "obj", "keys": [{"kind": "key", "key": "id", "value": {"kind": "num"}}]},
        None,
    ),
    "x-type": ({"id": "number"}, None),
    "typebox": (
        "import { Type } from '@sinclair/typebox';"
        "export const A = Type.Object({ id: Type.Number() });",
        "A",
    ),
    "typescript": ("type A = { id: number }; type B = string;", "A"),
}


@pytest.mark.parametrize("notation", get_args(Notation))
def test_every_notation_compiles_and_pickles(notation: Notation) -> None:
    source, entry = NOTATIONS[notation]
    original = Schema(source, notation=notation, entry=entry)
    for schema in (original, pickle.loads(pickle.dumps(original))):
        assert schema.notation == notation
        assert schema.is_valid('{"id": 1}')
        assert [error.instance_location for error in schema.errors('{"id": "1"}')] == ["/id"]


READ_ONLY = {
    "openapi": "3.1.0",
    "components": {"schemas": {"A": {"properties": {"id": {"readOnly": True}}}}},
}


@pytest.mark.parametrize(
    ("source", "base", "option", "record"),
    [
        ({"const": 2}, {"draft": 4}, {"draft": "6"}, "1"),
        ({"format": "ipv4"}, {}, {"assert_formats": True}, '"1"'),
        (READ_ONLY, {"notation": "openapi", "entry": "A"}, {"direction": "request"}, '{"id": 1}'),
        ("type A = { a: 1 }", {"notation": "typescript"}, {"closed": True}, '{"a": 1, "b": 1}'),
        (True, {}, {"reject_repeated_keys": True}, '{"a": 1, "a": 1}'),
        (True, {}, {"max_depth": 1}, "[[]]"),
        (True, {}, {"max_record_bytes": 2}, "123"),
    ],
)
@pytest.mark.filterwarnings("ignore::tapeline.SchemaWarning")
def test_an_option_changes_the_verdict(source: Any, base: Any, option: Any, record: str) -> None:
    assert Schema(source, **base).is_valid(record)
    strict = Schema(source, **base | option)
    assert not strict.is_valid(record)
    assert not pickle.loads(pickle.dumps(strict)).is_valid(record)


def test_options_that_shape_errors() -> None:
    union = {"anyOf": [{"type": "null"}, {"minimum": 100}]}
    assert "42" not in Schema(union).errors("42")[0].message
    assert "42" in Schema(union, values_in_messages=True).errors("42")[0].message
    (error,) = Schema(union, all_branches=True).errors("42")
    assert [branch[0].keyword for branch in error.branches] == ["type", "minimum"]
    with pytest.raises(ValidationError) as raised:
        Schema({"items": {"const": 0}}, max_errors=2, optimize=False, max_work=2).validate(
            "[1, 2, 3]"
        )
    assert (len(raised.value.errors), raised.value.truncated) == (2, True)


def test_options_that_find_documents(tmp_path: Path) -> None:
    (tmp_path / "n.json").write_text('{"$id": "https://example.com/n.json", "type": "null"}')
    root = {"$ref": "https://example.com/n.json"}
    schemas = [
        Schema(root, resources={"https://example.com/n.json": {"type": "null"}}),
        Schema(root, resource_files=[tmp_path / "n.json"]),
        Schema(root, maps={"https://example.com/": tmp_path}),
        Schema(root, retriever=lambda uri: {"type": "null"}),
        Schema(b'{"type": "null", /* only */}', allow_comments=True),
    ]
    assert [(one.is_valid("null"), one.is_valid("1")) for one in schemas] == [(True, False)] * 5

    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/root.json").write_text('{"$ref": "../n.json"}')
    with pytest.raises(SchemaError, match="confined"):
        Schema.from_file(tmp_path / "inner/root.json", confine_to=tmp_path / "inner")


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"notaton": None}, TypeError, "there is no option 'notaton'"),
        ({"notation": "xml"}, ValueError, 'option notation: "xml" is not one of'),
        ({"max_depth": -1}, ValueError, "option max_depth"),
        ({"closed": "yes"}, TypeError, "option closed"),
        ({"maps": ["a"]}, TypeError, "option maps: expected a mapping"),
        ({"formats": {"a": 1}}, TypeError, "option formats"),
        ({"max_schema_bytes": 5}, SchemaError, "size limit"),
    ],
)
def test_a_bad_option_is_named(options: Any, kind: type[Exception], message: str) -> None:
    with pytest.raises(kind, match=message):
        Schema({"type": "null"}, **options)


def test_a_bad_schema_is_placed(tmp_path: Path) -> None:
    with pytest.raises(SchemaError, match=r"^schema:2:11: ") as raised:
        Schema('{\n  "type": "strng"}')
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.kind, error.file, error.line, error.column) == ("invalid", "schema", 2, 11)
    with pytest.raises(SchemaError, match=r"absent\.json") as raised:
        Schema.from_file(tmp_path / "absent.json")
    assert (raised.value.kind, raised.value.line) == ("io", None)
    with pytest.raises(ValueError, match="position 1: surrogates not allowed"):
        Schema('"\ud800"')
    with pytest.raises(TypeError, match="from_file"):
        Schema(tmp_path)  # type: ignore[arg-type]


def test_advice_names_keyword_arguments() -> None:
    with pytest.warns(SchemaWarning, match="pass assert_formats=True"):
        Schema({"format": "date"})
    with pytest.raises(SchemaError, match="supply it with resources= or maps="):
        Schema({"$ref": "urn:nowhere"})


def test_warnings_point_at_the_caller() -> None:
    with pytest.warns(SchemaWarning, match="accepts everything") as caught:
        schema = Schema({"name": "string"})
    assert caught[0].filename == __file__
    assert schema.warnings == [str(one.message) for one in caught]


@pytest.mark.parametrize("form", [bytes, bytearray, memoryview, bytes.decode])
def test_text_comes_in_any_form(form: Any) -> None:
    schema = Schema({"const": "é"})
    assert schema.is_valid(form('"é"'.encode()))
    assert schema.errors(form('"é"'.encode())) == []
    assert not schema.is_valid(form(b'"e"'))


def test_a_rejection_carries_its_errors() -> None:
    schema = Schema('{"items": {"type": "integer"}}')
    schema.validate("[1]")
    with pytest.raises(ValidationError, match=r"^2:2: /1: ") as raised:
        schema.validate('[1,\n "é"]')
    (error,) = pickle.loads(pickle.dumps(raised.value)).errors
    assert raised.value.status == "invalid"
    assert (error.keyword, error.keyword_location) == ("type", "/items/type")
    assert error.schema_location.startswith("schema:1:")


@pytest.mark.parametrize("text", ["", "{", "NaN", b'"\xff"', '"\ud800"', '"\\ud800"'], ids=ascii)
def test_what_is_not_json_is_malformed(text: str | bytes) -> None:
    assert not Schema(True).is_valid(text)
    assert [error.status for error in Schema(True).errors(text)] == ["malformed"]


def test_an_object_is_not_text() -> None:
    with pytest.raises(TypeError, match="not dict; for Python objects, call is_valid_object"):
        Schema(True).is_valid({})  # type: ignore[arg-type]


def test_threads_share_a_schema() -> None:
    schema = Schema({"items": {"type": "integer"}})

    def first_error(length: int) -> str:
        # The longer ones release the GIL.
        record = "[" + "1," * length + "null]"
        assert not schema.is_valid(record)
        return schema.errors(record)[0].instance_location

    lengths = [*range(100), *range(40_000, 40_016)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(first_error, lengths)) == [f"/{length}" for length in lengths]


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("maximum: !limit 1000", {"ignore_yaml_tags": True}, "pass ignore_yaml_tags=True"),
        ("maximum: 1_000", {"yaml_version": "1.1"}, 'pass yaml_version="1.1"'),
    ],
)
def test_yaml_options_are_named_by_the_errors_they_cure(
    text: str, options: dict[str, Any], advice: str
) -> None:
    with pytest.raises(SchemaError, match=advice):
        Schema(text)
    schema = Schema.from_bundle(Schema(text, **options).to_bundle())
    assert schema.is_valid("1000")
    assert not schema.is_valid("1001")


def test_lenient_nullable_is_named_by_the_error_it_cures() -> None:
    text = "openapi: 3.0.3\ncomponents: {schemas: {A: {nullable: true, allOf: [{type: string}]}}}"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SchemaWarning)
        strict = Schema(text, notation="openapi", entry="A")
    assert "pass lenient_nullable=True" in strict.errors("null")[0].message
    lenient = Schema(text, notation="openapi", entry="A", lenient_nullable=True)
    assert Schema.from_bundle(lenient.to_bundle()).is_valid("null")


def test_dates_as_strings_is_named_by_the_error_it_cures() -> None:
    text = "type Event = { at: Date }"
    with pytest.warns(SchemaWarning, match="pass dates_as_strings=True"):
        Schema(text, notation="typescript")
    bundle = Schema(text, notation="typescript", dates_as_strings=True).to_bundle()
    schema = Schema.from_bundle(bundle)
    assert schema.is_valid('{"at": "2024-02-29T12:00:00Z"}')
    assert not schema.is_valid('{"at": "yesterday"}')
