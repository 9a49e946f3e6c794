"""Gives a column or a table to the engine, and the results back as the same library's column.

No library is imported unless the caller uses it.
"""

import sys
from collections.abc import Callable
from typing import Any, Literal

from tapeline._native import Chunk

NullFields = Literal["absent", "null"]
"""What a null in a struct's field or a table's column stands for."""
Kernel = Callable[[Any, bool], list[Chunk]]
"""Takes a table, and whether its records are whole rows or else the values of its one column."""


def map_rows(kernel: Kernel, rows: Any) -> Any:
    """The kernel's result for each row."""
    polars, pandas = sys.modules.get("polars"), sys.modules.get("pandas")
    if polars is not None and isinstance(rows, polars.Series | polars.DataFrame):
        return _map_polars(kernel, rows, polars)
    if pandas is not None and isinstance(rows, pandas.Series | pandas.DataFrame):
        return _map_pandas(kernel, rows, pandas)
    return _map_pyarrow(kernel, rows)


def _map_pyarrow(kernel: Kernel, rows: Any) -> Any:
    is_array = hasattr(rows, "__arrow_c_array__")
    if not (is_array or hasattr(rows, "__arrow_c_stream__")):
        raise TypeError(f"expected an Arrow column or table, not {type(rows).__name__}")

    import pyarrow

    is_table = isinstance(rows, pyarrow.Table | pyarrow.RecordBatch | pyarrow.RecordBatchReader)
    if not is_table:
        if not isinstance(rows, pyarrow.Array | pyarrow.ChunkedArray):
            rows = pyarrow.array(rows) if is_array else pyarrow.chunked_array(rows)
        rows = pyarrow.table({"records": rows})
    chunks = [pyarrow.array(one) for one in kernel(rows, is_table)]
    return chunks[0] if is_array else pyarrow.chunked_array(chunks)


def _map_pandas(kernel: Kernel, rows: Any, pandas: Any) -> Any:
    import pyarrow

    if isinstance(rows, pandas.Series):
        name, arrow = rows.name, pyarrow.array(rows)
    elif rows.columns.empty:
        # pyarrow would lose the number of rows.
        name, arrow = None, pyarrow.array([{}] * len(rows), pyarrow.struct([]))
    else:
        name, arrow = None, pyarrow.Table.from_pandas(rows, preserve_index=False)
    results = pandas.arrays.ArrowExtensionArray(_map_pyarrow(kernel, arrow))
    return pandas.Series(results, index=rows.index, name=name)


def _map_polars(kernel: Kernel, rows: Any, polars: Any) -> Any:
    is_table = isinstance(rows, polars.DataFrame)
    frame = rows if is_table else rows.to_frame()
    for name, dtype in frame.schema.items():
        if (standard := _standard_type(dtype, polars)) != dtype:
            frame = frame.with_columns(frame[name].cast(standard))
    results = polars.concat(map(polars.Series, kernel(frame, is_table)))
    return results if is_table else results.alias(rows.name)


def _standard_type(dtype: Any, polars: Any) -> Any:
    """`dtype` without the types that Polars exports in a form of its own."""
    if isinstance(dtype, polars.Struct):
        return polars.Struct({one.name: _standard_type(one.dtype, polars) for one in dtype.fields})
    if isinstance(dtype, polars.List):
        return polars.List(_standard_type(dtype.inner, polars))
    if isinstance(dtype, polars.Array):
        return polars.Array(_standard_type(dtype.inner, polars), dtype.size)
    if dtype == polars.Object:
        # It would arrive as the bytes of pointers.
        raise TypeError("a column of type Object has no JSON form; use is_valid_object")
    if str(dtype) in ("Int128", "UInt128"):
        return polars.Decimal(38, 0)
    # Its Null has a buffer, which the C interface forbids.
    return polars.Boolean if dtype == polars.Null else dtype
