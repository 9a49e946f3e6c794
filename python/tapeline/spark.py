"""Validates a column of JSON text in a Spark DataFrame, batch or streaming.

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
from pyspark.sql import DataFrame, functions, types
from pyspark.sql.pandas import functions as vectorized
from pyspark.sql.pandas.types import to_arrow_type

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
    """The other rows, with their errors. A row whose text is null has null for its errors."""


def validate(
    frame: DataFrame, schema: Schema, column: str, *, valid: str = "valid", errors: str = "errors"
) -> DataFrame:
    """Adds the columns named `valid` and `errors` for the JSON text in `column`.

    A valid row has no errors, and a row whose text is null has null in both.
    """
    _check_arguments(frame, schema, column, [valid, errors])
    # A placeholder, which puts the verdict before the errors that it is worked out from.
    framed = frame.withColumn(valid, functions.lit(False))
    explained = _with_result(framed, column, errors, _Task(schema, explains=True))
    found = functions.col(_quoted(errors))
    return explained.withColumn(
        valid, functions.when(found.isNotNull(), functions.size(found) == 0)
    )


def split(frame: DataFrame, schema: Schema, column: str, *, errors: str = "errors") -> Split:
    """Splits `frame` by the JSON text in `column`. Only rejected rows are explained.

    Like any two DataFrames, the halves each read `frame` when they are used.
    """
    _check_arguments(frame, schema, column, [errors])
    judged = _with_result(frame, column, errors, _Task(schema, explains=False))
    is_valid = functions.col(_quoted(errors)).eqNullSafe(True)
    accepted, rejected = (judged.where(half).drop(errors) for half in (is_valid, ~is_valid))
    return Split(accepted, _with_result(rejected, column, errors, _Task(schema, explains=True)))


class _Task:
    """What a worker does to each batch of text."""

    def __init__(self, schema: Schema, *, explains: bool) -> None:
        # As bytes, since Spark unpickles a function for every task, which would compile each time.
        self.pickled: bytes = cloudpickle.dumps(schema)  # type: ignore[no-untyped-call]
        self.explains = explains
        self.result_type = ERRORS_TYPE if explains else types.BooleanType()

    def run(self, texts: Any) -> Any:
        schema = _compiled(self.pickled)
        if not self.explains:
            return schema.is_valid_arrow(texts)
        return schema.errors_arrow(texts).cast(to_arrow_type(ERRORS_TYPE))


@functools.lru_cache(maxsize=64)
def _compiled(pickled: bytes) -> Schema:
    schema: Schema = pickle.loads(pickled)
    return schema


def _with_result(frame: DataFrame, column: str, name: str, task: _Task) -> DataFrame:
    """Adds the task's result as the last column."""

    def run(texts: pyarrow.Array) -> pyarrow.Array:
        return task.run(texts)

    def append(batches: Iterator[Any]) -> Iterator[Any]:
        for batch in batches:
            *kept, texts = batch.columns
            yield pyarrow.RecordBatch.from_arrays([*kept, run(texts)], batch.schema.names)

    if _HAS_ARROW_UDFS:
        # Only the text goes to Python. PySpark's stubs lack the form that it recommends.
        udf = vectorized.arrow_udf(run, task.result_type)  # type: ignore[call-overload]
        return frame.withColumn(name, udf(column))

    # `mapInArrow` looks columns up by name, which fails if one has a dot or is there twice.
    names = [*frame.columns, name]
    numbered = frame.withColumn(name, functions.col(column))
    numbered = numbered.toDF(*(f"_{index}" for index in range(len(names))))
    *fields, last = numbered.schema
    result = types.StructType([*fields, types.StructField(last.name, task.result_type)])
    return numbered.mapInArrow(append, result).toDF(*names)


def _check_arguments(frame: DataFrame, schema: Schema, column: str, added: list[str]) -> None:
    """Fails on the driver, before any task can."""
    if not isinstance(schema, Schema):
        raise TypeError(f"expected a tapeline.Schema, not {type(schema).__name__}")
    kind = frame.select(column).schema[0].dataType
    if not isinstance(kind, types.StringType | types.BinaryType):
        raise TypeError(
            f"column {column!r} must be JSON text as string or binary, not {kind.simpleString()}"
        )
    taken = [name.lower() for name in frame.columns]
    for name in added:
        if name.lower() in taken:
            raise ValueError(f"there is a column {name!r} already; give the new one another name")
        taken.append(name.lower())


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"
