"""Checking Arrow columns."""

import itertools
import operator
import signal
import subprocess
import sys
import threading
from typing import Any

import pandas
import polars
import pyarrow
import pyarrow.compute
import pytest

from tapeline import Schema

SCHEMA = Schema({"items": {"type": "integer"}})
# Views keep short rows inline and long ones in buffers.
ROWS = ["[1]", None, '[1, "é", 3, 4, 5, null]', "", "[1, 2, 3, 4, 5, 6, 7]", "{", None] * 3
FIELDS = ["status", "instance_location", "keyword_location", "keyword", "message", "line", "column"]
VERDICTS = [True, None, False, False, True, False, None] * 3
ERRORS = [
    None
    if row is None
    else [{name: getattr(error, name) for name in FIELDS} for error in SCHEMA.errors(row)]
    for row in ROWS
]
TYPES = ["string", "large_string", "string_view", "binary", "large_binary", "binary_view"]


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("part", [slice(None), slice(9, 20), slice(3, 4), slice(5, 5)], ids=str)
def test_arrays_whole_and_sliced(kind: str, part: slice) -> None:
    column = pyarrow.array(ROWS, getattr(pyarrow, kind)())[part]
    verdicts, errors = SCHEMA.is_valid_arrow(column), SCHEMA.errors_arrow(column)
    assert verdicts.equals(pyarrow.array(VERDICTS[part], pyarrow.bool_()))
    errors.validate(full=True)
    assert errors.to_pylist() == ERRORS[part]


@pytest.mark.parametrize("kind", TYPES)
def test_chunked_arrays(kind: str) -> None:
    whole = pyarrow.array(ROWS, getattr(pyarrow, kind)())
    column = pyarrow.chunked_array([whole[:0], whole[:3], whole[3:3], whole[3:]])
    assert SCHEMA.is_valid_arrow(column).equals(pyarrow.chunked_array([VERDICTS]))
    assert SCHEMA.errors_arrow(column[2:]).to_pylist() == ERRORS[2:]
    assert SCHEMA.is_valid_arrow(pyarrow.chunked_array([], whole.type)).type == pyarrow.bool_()


@pytest.mark.parametrize("kind", [polars.String, polars.Binary])
def test_polars_series(kind: Any) -> None:
    whole = polars.Series("body", ROWS).cast(kind)
    column = polars.concat([whole[:4], whole[4:]], rechunk=False)[1:]
    verdicts = SCHEMA.is_valid_arrow(column)
    assert (verdicts.name, verdicts.to_list()) == ("body", VERDICTS[1:])
    assert SCHEMA.errors_arrow(column).to_list() == ERRORS[1:]
    assert SCHEMA.is_valid_arrow(whole.clear()).dtype == polars.Boolean


def test_polars_needs_no_pyarrow() -> None:
    script = """if True:
        import sys
        sys.modules["pyarrow"] = None
        import polars, tapeline
        assert tapeline.Schema(True).is_valid_arrow(polars.Series(["1", "{"])).to_list() == [1, 0]
        assert tapeline.Schema(True).is_valid_arrow(polars.DataFrame({"a": [None]})).all()
    """
    subprocess.run([sys.executable, "-I", "-c", script], check=True, timeout=120)


def test_any_producer_of_the_c_interface() -> None:
    class Array:
        __arrow_c_array__ = staticmethod(pyarrow.array(ROWS).__arrow_c_array__)

    class Stream:
        __arrow_c_stream__ = staticmethod(pyarrow.chunked_array([ROWS]).__arrow_c_stream__)

    assert SCHEMA.is_valid_arrow(Array()).to_pylist() == VERDICTS
    assert SCHEMA.is_valid_arrow(Stream()).to_pylist() == VERDICTS


def test_unusual_columns() -> None:
    assert SCHEMA.errors_arrow(pyarrow.nulls(2)).to_pylist() == [None, None]
    for kind in (pyarrow.binary(1), pyarrow.json_()):
        assert SCHEMA.is_valid_arrow(pyarrow.array(["1", "{"], kind)).to_pylist() == [True, False]
    # Spark's strings need not be UTF-8.
    mislabelled = pyarrow.array([b'"\xff"', b"1"]).view(pyarrow.string())
    assert SCHEMA.is_valid_arrow(mislabelled).to_pylist() == [False, True]


def test_encoded_text_is_still_text() -> None:
    plain = pyarrow.array(ROWS)
    for column in (plain.dictionary_encode(), pyarrow.compute.run_end_encode(plain)):
        assert SCHEMA.is_valid_arrow(column[2:]).to_pylist() == VERDICTS[2:]
        assert SCHEMA.errors_arrow(column).to_pylist() == ERRORS
    assert (
        SCHEMA.is_valid_arrow(polars.Series(ROWS, dtype=polars.Categorical)).to_list() == VERDICTS
    )
    no_values = pyarrow.array([None], pyarrow.string()).dictionary_encode()
    assert SCHEMA.is_valid_arrow(no_values).to_pylist() == [None]


def test_a_pandas_series_keeps_its_index() -> None:
    column = pandas.Series(ROWS, index=[row % 5 for row in range(len(ROWS))], name="body")
    verdicts, errors = SCHEMA.is_valid_arrow(column), SCHEMA.errors_arrow(column)
    for results, expected in ((verdicts, VERDICTS), (errors, ERRORS)):
        assert (results.name, results.index.equals(column.index)) == ("body", True)
        assert pyarrow.array(results).to_pylist() == expected
    assert column[verdicts].to_list() == [ROWS[0], ROWS[4]] * 3


@pytest.mark.parametrize("column", [["1"], "1", {"a": ["1"]}])
def test_other_things_are_refused(column: Any) -> None:
    with pytest.raises(TypeError, match="expected an Arrow column or table"):
        SCHEMA.is_valid_arrow(column)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer's signal")
def test_a_signal_is_seen_between_batches() -> None:
    batch = pyarrow.record_batch({"a": range(1000)})
    # Iterators written in C, as Python code would see the signal by itself.
    batches = itertools.repeat(batch, 100_000)
    reader = pyarrow.RecordBatchReader.from_batches(batch.schema, batches)

    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.2)
        with pytest.raises(KeyboardInterrupt):
            SCHEMA.is_valid_arrow(reader)
    finally:
        signal.signal(signal.SIGALRM, handler)
    assert 0 < operator.length_hint(batches) < 100_000


def test_rows_are_read_where_they_lie() -> None:
    text = bytearray(b'"a"11')
    offsets = pyarrow.array([0, 3, 5], pyarrow.int32()).buffers()[1]
    column = pyarrow.Array.from_buffers(
        pyarrow.string(), 2, [None, offsets, pyarrow.py_buffer(text)]
    )

    def spoil_next_row(_: str) -> bool:
        text[4] = ord("x")
        return True

    schema = Schema({"format": "a"}, assert_formats=True, formats={"a": spoil_next_row})
    assert schema.is_valid_arrow(column).to_pylist() == [True, False]


def test_other_threads_run_meanwhile() -> None:
    """With no forced switches, this thread sees the other at work only if that gives up the GIL."""
    table = pyarrow.table({"records": pyarrow.array(["[1, 2, 3, 4]"] * 300_000)})
    capsule, stages = table.__arrow_c_stream__(), []

    class Ready:
        # pyarrow itself gives up the GIL here and there, so it is kept out of the call.
        def __arrow_c_stream__(self) -> object:
            return capsule

    def work() -> None:
        stages.append("started")
        chunks = SCHEMA._check_batches(
            Ready(), False, explains=False, encoding="json", null_fields="absent"
        )
        stages.append(f"made {len(chunks)}")

    interval, worker = sys.getswitchinterval(), threading.Thread(target=work)
    sys.setswitchinterval(1000)
    try:
        worker.start()
        stages.append("meanwhile")
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert stages == ["started", "meanwhile", "made 1"]
