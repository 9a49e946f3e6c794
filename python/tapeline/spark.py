"""Validates a column, or the whole rows, of a Spark DataFrame, batch or streaming.

Rows travel as Arrow batches. The schema travels with each task as its bundle, and each worker
process compiles it once.
"""

from __future__ import annotations

import functools
import pickle
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow
from pyspark import cloudpickle
from pyspark.sql import Column, DataFrame, functions, types
from pyspark.sql.pandas import functions as vectorized
from pyspark.sql.pandas.types import to_arrow_type

from tapeline._arrow import NullFields
from tapeline._options import Encoding
from tapeline._schema import Schema

__all__ = ["ERRORS_TYPE", "Split", "split", "validate"]

ERRORS_TYPE = types.ArrayType(
    types.StructType()
    .add("status", types.StringType())
    .add("instance_location", types.StringType())
    .add("keyword_location", types.StringType())
    .add("keyword", types.StringType())
    .add("message", types.StringType())
    .add("line", types.IntegerType())
    .add("column", types.IntegerType())
)
"""The type of the errors column."""

# Spark has these from 4.1 on.
_HAS_ARROW_UDFS = hasattr(vectorized, "arrow_udf")


class Split(NamedTuple):
    """Each row of a DataFrame is in exactly one of these."""

    accepted: DataFrame
    """The valid rows, as they were."""
    rejected: DataFrame
    """The other rows, with their errors. A row whose record is null has null for its errors."""


def validate(
    frame: DataFrame,
    schema: Schema,
    column: str | None = None,
    *,
    valid: str = "valid",
    errors: str = "errors",
    encoding: Encoding = "json",
    null_fields: NullFields = "absent",
) -> DataFrame:
    """Adds the columns named `valid` and `errors` for the records in `column`, or for whole rows.

    Records are read as by `Schema.is_valid_arrow`. A valid row has no errors, and a row whose
    record is null has null in both.
    """
    reading = {"encoding": encoding, "null_fields": null_fields}
    _check_arguments(frame, schema, column, [valid, errors], reading)
    # A placeholder, which puts the verdict before the errors that it is worked out from.
    framed = frame.withColumn(valid, functions.lit(False))
    records = _records(frame, column)
    explained = _with_result(framed, records, errors, _Task(schema, reading, explains=True))
    found = functions.col(_quoted(errors))
    return explained.withColumn(
        valid, functions.when(found.isNotNull(), functions.size(found) == 0)
    )


def split(
    frame: DataFrame,
    schema: Schema,
    column: str | None = None,
    *,
    errors: str = "errors",
    encoding: Encoding = "json",
    null_fields: NullFields = "absent",
) -> Split:
    """Splits `frame` by the records in `column`, or by whole rows. Explains only rejected rows.

    Like any two DataFrames, the halves each read `frame` when they are used.
    """
    reading = {"encoding": encoding, "null_fields": null_fields}
    _check_arguments(frame, schema, column, [errors], reading)
    records = _records(frame, column)
    judged = _with_result(frame, records, errors, _Task(schema, reading, explains=False))
    explained = _with_result(frame, records, errors, _Task(schema, reading, explains=True))
    result = functions.col(_quoted(errors))
    return Split(
        judged.where(result).drop(errors),
        explained.where(result.isNull() | (functions.size(result) > 0)),
    )


class _Task:
    """What a worker does to each batch of records."""

    def __init__(self, schema: Schema, reading: dict[str, Any], *, explains: bool) -> None:
        # As bytes, since Spark unpickles a function for every task, which would compile each time.
        self.pickled: bytes = cloudpickle.dumps(schema)  # type: ignore[no-untyped-call]
        self.reading = reading
        self.explains = explains
        self.result_type = ERRORS_TYPE if explains else types.BooleanType()

    def run(self, rows: Any) -> Any:
        schema = _compiled(self.pickled)
        if not self.explains:
            return schema.is_valid_arrow(rows, **self.reading)
        return schema.errors_arrow(rows, **self.reading).cast(to_arrow_type(ERRORS_TYPE))


@functools.lru_cache(maxsize=64)
def _compiled(pickled: bytes) -> Schema:
    schema: Schema = pickle.loads(pickled)
    return schema


def _records(frame: DataFrame, column: str | None) -> Column:
    if column is None:
        return functions.struct(*map(_quoted, frame.columns))
    return functions.col(column)


def _with_result(frame: DataFrame, records: Column, name: str, task: _Task) -> DataFrame:
    """Adds the task's result as the last column."""

    def run(rows: pyarrow.Array) -> pyarrow.Array:
        return task.run(rows)

    def append(batches: Iterator[Any]) -> Iterator[Any]:
        for batch in batches:
            *kept, rows = batch.columns
            yield pyarrow.RecordBatch.from_arrays([*kept, run(rows)], batch.schema.names)

    if _HAS_ARROW_UDFS:
        # Only the records go to Python. PySpark's stubs lack the form that it recommends.
        udf = vectorized.arrow_udf(run, task.result_type)  # type: ignore[call-overload]
        # Spark would copy a plain call into a later filter on its result, and run both. It cannot
        # do that to a generator, which unlike a nondeterministic call lets other filters pass.
        return frame.withColumn(name, functions.explode_outer(functions.array(udf(records))))

    # `mapInArrow` looks columns up by name, which fails if one has a dot or is there twice.
    names = [*frame.columns, name]
    numbered = frame.withColumn(name, records)
    numbered = numbered.toDF(*(f"_{index}" for index in range(len(names))))
    *fields, last = numbered.schema
    result = types.StructType([*fields, types.StructField(last.name, task.result_type)])
    mapped = numbered.mapInArrow(append, result).toDF(*names)
    return mapped.alias(alias) if (alias := _alias(frame)) else mapped


def _alias(frame: DataFrame) -> str | None:
    """The name that qualifies the columns of `frame`, if there is just one. Only Java knows it."""
    if (java := getattr(frame, "_jdf", None)) is None:
        return None
    columns = java.queryExecution().analyzed().output()
    qualifiers = (columns.apply(index).qualifier() for index in range(columns.size()))
    aliases: set[str] = {one.last() for one in qualifiers if one.nonEmpty()}
    return aliases.pop() if len(aliases) == 1 else None


def _check_arguments(
    frame: DataFrame, schema: Schema, column: str | None, added: list[str], reading: dict[str, Any]
) -> None:
    """Fails on the driver, before any task can."""
    if not isinstance(schema, Schema):
        raise TypeError(f"expected a tapeline.Schema, not {type(schema).__name__}")
    kind = frame.select(_records(frame, column)).schema[0].dataType
    _check_type(kind)
    # Refuses a wrong option.
    schema.is_valid_arrow(pyarrow.nulls(0), **reading)
    encoding = reading["encoding"]
    if encoding != "json" and not isinstance(kind, types.StringType | types.BinaryType):
        raise TypeError(f"expected a binary column of {encoding}, not {kind.simpleString()}")
    taken = [name.lower() for name in frame.columns]
    for name in added:
        if name.lower() in taken:
            raise ValueError(f"there is a column {name!r} already; give the new one another name")
        taken.append(name.lower())


def _check_type(kind: types.DataType) -> None:
    """Refuses the types that have no JSON form, or that Spark sends in an encoding of its own."""
    if isinstance(kind, types.StructType):
        for field in kind:
            _check_type(field.dataType)
    elif isinstance(kind, types.ArrayType):
        _check_type(kind.elementType)
    elif isinstance(kind, types.MapType):
        if not isinstance(kind.keyType, types.StringType | types.IntegralType):
            found = kind.keyType.simpleString()
            raise TypeError(f"a map's keys must be strings or integers, not {found}")
        _check_type(kind.valueType)
    elif kind.typeName() in ("variant", "geometry", "geography", "interval", "yearmonthinterval"):
        raise TypeError(f"a column of type {kind.typeName()} cannot be read; convert it to text")


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"
