"""Typed Arrow columns, tables and DataFrames, whose rows are the records themselves."""

import uuid
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import pandas
import polars
import pyarrow
import pytest
from pyarrow import array

from tapeline import Schema

INT = pyarrow.int32()
LISTS = [pyarrow.list_, pyarrow.large_list, pyarrow.list_view, pyarrow.large_list_view]
NOON = datetime(2024, 2, 29, 12)


def rows_are(column: Any, texts: list[str], **options: Any) -> bool:
    """Whether each row stands for its JSON text, and for none of the others."""
    verdicts = [Schema(f'{{"const": {one}}}').is_valid_arrow(column, **options) for one in texts]
    found = [pyarrow.array(one).to_pylist() for one in verdicts]
    return found == [[one == other for other in texts] for one in texts]


@pytest.mark.parametrize(
    ("kind", "value", "text"),
    [
        (pyarrow.bool_(), False, "false"),
        (pyarrow.int8(), -128, "-128"),
        (pyarrow.uint64(), 2**64 - 1, "18446744073709551615"),
        (pyarrow.float16(), 0.1, "0.1"),
        (pyarrow.float16(), 65504.0, "65500"),
        (pyarrow.float32(), 0.1, "0.1"),
        (pyarrow.float64(), 1e300, "1e300"),
        (pyarrow.decimal32(5, 3), Decimal("-0.012"), "-0.012"),
        (pyarrow.decimal64(5, 0), Decimal(12), "12"),
        (pyarrow.decimal128(5, -2), Decimal(1200), "1200"),
        (pyarrow.decimal128(5, -2), Decimal(0), "0"),
        (pyarrow.decimal256(61, 60), Decimal(f"1.{1:060}"), f"1.{1:060}"),
        (pyarrow.string(), '"é"', r'"\"é\""'),
        (pyarrow.large_string(), "1", '"1"'),
        (pyarrow.string_view(), "more than twelve bytes", '"more than twelve bytes"'),
        (pyarrow.binary(), b"\xff\xfe", '"//4="'),
        (pyarrow.binary(1), b"a", '"YQ=="'),
        (pyarrow.uuid(), uuid.UUID(int=2**100).bytes, f'"{uuid.UUID(int=2**100)}"'),
        (pyarrow.date32(), date(1, 1, 1), '"0001-01-01"'),
        (pyarrow.date64(), date(1969, 12, 31), '"1969-12-31"'),
        (pyarrow.time32("s"), time(1, 2, 3), '"01:02:03"'),
        (pyarrow.time32("ms"), 1500, '"00:00:01.500000"'),
        (pyarrow.time64("us"), time.max, '"23:59:59.999999"'),
        (pyarrow.time64("ns"), 1, '"00:00:00.000000001"'),
        (pyarrow.timestamp("s"), NOON, '"2024-02-29T12:00:00"'),
        (pyarrow.timestamp("ns"), -1, '"1969-12-31T23:59:59.999999999"'),
        (pyarrow.timestamp("ms", "UTC"), 1, '"1970-01-01T00:00:00.001000+00:00"'),
        (pyarrow.timestamp("us", "Asia/Tokyo"), 0, '"1970-01-01T00:00:00+00:00"'),
        (pyarrow.duration("s"), timedelta(days=1), '"PT86400S"'),
        (pyarrow.duration("ms"), -1500, '"-PT1.500000S"'),
        (pyarrow.dictionary(pyarrow.int8(), pyarrow.string()), "a", '"a"'),
        (pyarrow.run_end_encoded(INT, INT), 7, "7"),
        *((kind(INT), [1, None], "[1, null]") for kind in LISTS),
        (pyarrow.list_(INT, 2), [1, None], "[1, null]"),
        (pyarrow.map_(pyarrow.string(), INT), {"a": 1, "b": None}, '{"a": 1, "b": null}'),
        (pyarrow.map_(INT, INT), {-1: 1}, '{"-1": 1}'),
        (pyarrow.struct({"b": INT, "c": INT}), {"b": 1}, '{"b": 1}'),
        (pyarrow.struct([]), {}, "{}"),
    ],
    ids=str,
)
def test_each_type_has_its_json(kind: Any, value: object, text: str) -> None:
    values = array([None, None, value, None], kind)
    texts = [f'{{"a": {text}}}', "{}"]
    assert rows_are(pyarrow.StructArray.from_arrays([values], ["a"])[2:], texts)
    assert rows_are(pyarrow.table({"a": values})[2:], texts)


def test_unions() -> None:
    ids, children = array([0, 1, 0], pyarrow.int8()), [array([1, 2, 3]), array(["a", "b", "c"])]
    sparse = pyarrow.UnionArray.from_sparse(ids, children)
    dense = pyarrow.UnionArray.from_dense(ids, array([0, 0, 1], INT), children)
    assert rows_are(sparse, ["1", '"b"', "3"])
    assert rows_are(sparse[1:], ['"b"', "3"])
    assert rows_are(dense[1:], ['"a"', "2"])


ROWS = [{"id": 1, "tags": [{"a": None}]}, {"id": None, "tags": []}]
TABLE = pyarrow.Table.from_pylist(ROWS)


@pytest.mark.parametrize(
    ("make", "result"),
    [
        (lambda: array(ROWS), pyarrow.Array),
        (lambda: TABLE, pyarrow.ChunkedArray),
        (lambda: TABLE.to_batches()[0], pyarrow.Array),
        (lambda: TABLE.to_reader(1), pyarrow.ChunkedArray),
        (lambda: polars.Series(ROWS), polars.Series),
        (lambda: polars.DataFrame([ROWS[1], *ROWS])[1:], polars.Series),
        (lambda: pandas.Series(ROWS), pandas.Series),
        (lambda: pandas.DataFrame(ROWS, index=["x", "y"]), pandas.Series),
    ],
)
def test_a_null_field_is_absent_or_null(make: Any, result: type) -> None:
    def verdicts(records: list[Any], **options: Any) -> list[bool]:
        found = Schema({"enum": records}).is_valid_arrow(make(), **options)
        assert isinstance(found, result)
        return array(found).to_pylist()

    absent = [{"id": 1, "tags": [{}]}, {"tags": []}]
    assert verdicts(absent) == verdicts(ROWS, null_fields="null") == [True, True]
    assert verdicts(ROWS) == verdicts(absent, null_fields="null") == [False, False]


def test_a_dataframe_keeps_its_index() -> None:
    frame = pandas.DataFrame({"n": [1, 2]}, index=["y", "x"])
    assert Schema({"const": {"n": 2}}).is_valid_arrow(frame).to_dict() == {"y": False, "x": True}
    assert Schema({"const": {}}).is_valid_arrow(frame[[]]).to_dict() == {"y": True, "x": True}
    assert Schema(True).errors_arrow(frame[:0]).empty


def test_a_table_of_one_string_column_is_not_text() -> None:
    assert rows_are(pyarrow.table({"a": ["1"]}), ['{"a": "1"}'])
    assert rows_are(polars.DataFrame({"a": ["1"]}), ['{"a": "1"}'])


def test_the_types_of_polars() -> None:
    assert Schema(True).is_valid_arrow(polars.Series([None, None])).to_list() == [None, None]
    assert Schema(True).errors_arrow(polars.Series([])).to_list() == []
    assert rows_are(polars.Series([[None], []]), ["[null]", "[]"])
    assert rows_are(polars.Series([2**100], dtype=polars.Int128), [str(2**100)])
    pairs = polars.Series([[1, 2], [3, 4], [5, 6]], dtype=polars.Array(polars.Int8, 2))
    assert rows_are(pairs[1:], ["[3, 4]", "[5, 6]"])
    frame = polars.DataFrame({"a": polars.Series(["x"], dtype=polars.Enum(["x"])), "b": [NOON]})
    assert rows_are(frame, ['{"a": "x", "b": "2024-02-29T12:00:00"}'])
    with pytest.raises(TypeError, match="type Object has no JSON form"):
        Schema(True).is_valid_arrow(polars.Series([object()]))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (array([1.0, float("nan"), 1.0]), "NaN is not a JSON number"),
        (array([1.0, float("-inf"), 1.0], pyarrow.float16()), "-inf is not a JSON number"),
        (array([b"a", b"\xff", b"a"]).view(pyarrow.string()), "a string is not UTF-8"),
        (array([0, 2**62, 0], pyarrow.timestamp("s")), "a date or time is out of range"),
    ],
)
def test_what_json_cannot_hold_makes_its_row_malformed(values: Any, message: str) -> None:
    table = pyarrow.table({"a/b": pyarrow.ListArray.from_arrays([0, 2, 3], values)})
    assert Schema(True).is_valid_arrow(table).to_pylist() == [False, True]
    (error,), none = Schema(True).errors_arrow(table).to_pylist()
    (on_text,) = Schema(True).errors_arrow(array(["{"]))[0].as_py()
    place = {"instance_location": "/a~1b/1", "line": None, "column": None}
    assert (error, none) == (on_text | place | {"message": message}, [])


def test_limits_apply_to_each_row() -> None:
    column = array([[[1]], [], [None] * 100, None])
    errors = Schema(True, max_depth=1, max_record_bytes=99).errors_arrow(column).to_pylist()
    assert [row and row[0]["status"] for row in errors] == ["limit", [], "limit", None]


def test_mistakes_are_named() -> None:
    with pytest.raises(TypeError, match=r"type Interval.* has no JSON form"):
        Schema(True).is_valid_arrow(array([], pyarrow.month_day_nano_interval()))
    with pytest.raises(TypeError, match="keys must be strings or integers, not Boolean"):
        Schema(True).is_valid_arrow(array([], pyarrow.map_(pyarrow.bool_(), INT)))
    with pytest.raises(ValueError, match="""expected "absent" or "null", not 'none'"""):
        Schema(True).is_valid_arrow(TABLE, null_fields="none")  # type: ignore[arg-type]
