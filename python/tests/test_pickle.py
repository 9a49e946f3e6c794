"""A schema pickles as a bundle, which needs no files."""

import copy
import json
import multiprocessing
import pickle
import shutil
from pathlib import Path

import pytest

from tapeline import Schema, SchemaError

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_outlives_its_files(tmp_path: Path, protocol: int) -> None:
    folder = tmp_path / "private"
    (folder / "app").mkdir(parents=True)
    (folder / "app/user.ts").write_text("import { Id } from '../id'; export type U = { id: Id };")
    (folder / "id.ts").write_text("export type Id = number;")
    schema = Schema.from_file(folder / "app/user.ts")
    shutil.rmtree(folder)
    pickled = pickle.dumps(schema, protocol)
    assert b"private" not in pickled
    loaded = pickle.loads(pickled)
    assert (loaded.notation, loaded.is_valid('{"id": 1}')) == ("typescript", True)
    assert loaded.errors('{"id": null}')[0].schema_location.startswith("id.ts:1:")


def test_a_retriever_stays_behind() -> None:
    schema = Schema({"$ref": "https://example.com/a"}, retriever=lambda uri: "type: integer")
    assert not pickle.loads(pickle.dumps(schema)).is_valid("null")


def test_another_process_opens_it(orders: Schema) -> None:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply_async(orders.errors, ["{}"]).get(120)[0].keyword == "required"


def test_version_1_still_opens() -> None:
    """The fixtures are never written again: a new version gets new ones."""
    from_text = Schema.from_bundle((FIXTURES / "bundle-v1.json").read_text())
    from_pickle = pickle.loads((FIXTURES / "schema-v1.pickle").read_bytes())
    for schema in (from_text, from_pickle):
        assert schema.is_valid('{"id": 1, "host": "1.2.3.4", "tag": "a", "note": null}')
        errors = schema.errors('{"id": 0, "host": "x", "tag": "b", "note": 1}')
        assert [error.keyword for error in errors] == ["minimum", "format", "const", "type"]
        assert schema.errors("[[[[]]]]")[0].status == "limit"


def test_a_newer_version_is_refused(orders: Schema) -> None:
    newer = json.loads(orders.to_bundle()) | {"tapeline_bundle": 2}
    with pytest.raises(SchemaError, match="has version 2"):
        Schema.from_bundle(json.dumps(newer))
    with pytest.raises(TypeError, match="has its own options"):
        Schema.from_bundle(orders.to_bundle(), closed=True)  # type: ignore[call-arg]


def test_a_copy_compiles_nothing(orders: Schema) -> None:
    assert copy.deepcopy(orders) is copy.copy(orders) is orders
