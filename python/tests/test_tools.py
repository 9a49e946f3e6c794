"""What a schema makes besides verdicts: records, annotations, other schemas and errors' data."""

import pickle

import pytest

from tapeline import Error, GenerateError, Schema, SchemaError, SchemaWarning, ValidationError

size = {"title": "Size", "type": "integer", "minimum": 1, "default": 2}
schema = Schema({"type": "object", "properties": {"size": size}})


def test_generated_records_follow_the_seed(orders: Schema) -> None:
    records = orders.generate(40)
    assert [orders.is_valid(record) for record in records] == [True] * 40
    assert records[:3] == orders.generate(3, seed=0) != orders.generate(3, seed=1)
    assert {orders.errors(one)[0].status for one in orders.generate(5, invalid=True)} == {"invalid"}
    with pytest.raises(GenerateError, match="schema:1:1"):
        Schema(False).generate(1)


def test_form_lists_the_fields_of_an_invalid_record() -> None:
    form = schema.form('{"size": 0}')
    assert (form["valid"], [field["pointer"] for field in form["fields"]]) == (False, ["", "/size"])
    field = form["fields"][1]
    assert (field["types"], field["annotations"]) == (["integer"], {"default": 2, "title": "Size"})
    assert field["errors"][0]["kind"] == {"name": "minimum", "limit": "1", "exclusive": False}
    with pytest.raises(ValidationError, match=r"^1:2: "):
        schema.form("{]")


def test_normalize_and_annotate() -> None:
    assert schema.normalize(b'{"a": 1.50}') == '{"a":1.50,"size":2}'
    assert schema.annotate('{"size": 3}')["/size"] == {"default": [2], "title": ["Size"]}
    with pytest.raises(ValidationError, match="/size"):
        schema.annotate('{"size": 0}')
    with pytest.raises(ValidationError, match=r"^1:2: "):
        schema.normalize("{]")


def test_exports_warn_of_their_losses() -> None:
    copy = Schema(schema.to_json_schema())
    assert (copy.is_valid('{"size": 1}'), copy.is_valid('{"size": 0}')) == (True, False)
    assert "size?: number" in schema.to_typescript()
    with pytest.warns(SchemaWarning, match="objects are open") as losses:
        Schema({"properties": {"a": {"type": "string"}}}, notation="jtd").to_typescript()
    assert {loss.filename for loss in losses} == {__file__}


def test_narrow() -> None:
    narrowed = Schema(schema.narrow("/size"))
    assert (narrowed.is_valid("1"), narrowed.is_valid("0")) == (True, False)
    with pytest.raises(SchemaError, match=r"(?i)pointer"):
        schema.narrow("size")


def test_errors_have_a_kind_and_its_data() -> None:
    records = ['{"size": 0}', "[]", "{"]
    small, array, cut = (schema.errors(record)[0] for record in records)
    assert (small.kind, small.data) == ("minimum", {"limit": "1", "exclusive": False})
    assert (array.kind, array.data) == ("type", {"expected": ["object"], "found": "array"})
    assert (cut.kind, list(cut.data)) == ("malformed", ["cause"])
    copy = pickle.loads(pickle.dumps(small))
    assert (copy, hash(copy), copy.kind, copy.data) == (small, hash(small), "minimum", small.data)


def test_an_error_pickled_without_a_kind_still_loads() -> None:
    old = b"ctapeline._errors\nError\n)\x81(Vinvalid\nV/a\nV/type\nVtype\nVwrong\nI1\nI2\nN)lb."
    error = pickle.loads(old)
    assert error == Error("invalid", "/a", "/type", "type", "wrong", 1, 2, None, ())
    assert (error.offset, error.kind, error.data) == (None, "", {})
