"""Gives a column to the engine as a table, and the results back as the same kind of column."""

import sys
from collections.abc import Callable
from typing import Any

from tapeline._native import Chunk

Kernel = Callable[[Any], list[Chunk]]


def map_column(kernel: Kernel, column: Any) -> Any:
    """Neither library is imported unless the caller uses it, and no step copies a record."""
    polars = sys.modules.get("polars")
    if polars is not None and isinstance(column, polars.Series):
        return polars.concat(map(polars.Series, kernel(column.to_frame()))).alias(column.name)

    is_array = hasattr(column, "__arrow_c_array__")
    if not (is_array or hasattr(column, "__arrow_c_stream__")):
        raise TypeError(f"expected an Arrow column, not {type(column).__name__}")

    import pyarrow

    if not isinstance(column, pyarrow.Array | pyarrow.ChunkedArray):
        column = pyarrow.array(column) if is_array else pyarrow.chunked_array(column)
    chunks = [pyarrow.array(one) for one in kernel(pyarrow.table({"records": column}))]
    return chunks[0] if is_array else pyarrow.chunked_array(chunks)
