"""A schema from records. `src/infer.rs` reads them."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import cast

from tapeline._errors import ValidationError
from tapeline._files import Input, Readable
from tapeline._native import infer_from_file, infer_from_records
from tapeline._options import Path
from tapeline._stream import StreamOptions, stream_settings

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack


def infer(
    source: Path | Readable | Iterable[object],
    *,
    closed: bool = False,
    **options: Unpack[StreamOptions],
) -> str:
    """The text of a JSON Schema that accepts the records, and is meant to accept later ones too.

    `source` is a path or a binary file, as for `Schema.stream`, or an iterable of records, each
    JSON text (`str` or `bytes`) or a Python object. `closed` rejects keys that were not seen.
    Raises `ValidationError` at a record that is malformed or over a limit.
    """
    settings = stream_settings(options)
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        with ExitStack() as opened:
            file = Input(cast("Path | Readable", source), opened)
            return infer_from_file(file.read, file.name, settings, closed)
    if isinstance(source, bytes | bytearray | memoryview | Mapping):
        kind = type(source).__name__
        raise TypeError(f"expected a path, a binary file or an iterable of records, not {kind}")
    for name in settings:
        raise TypeError(f"the option {name!r} is only for files")
    return _infer_from_iterable(source, closed)


def _infer_from_iterable(records: Iterable[object], closed: bool) -> str:
    count = 0

    def counted() -> Iterator[object]:
        nonlocal count
        for record in records:
            count += 1
            yield record

    try:
        return infer_from_records(counted(), closed)
    except ValidationError as rejection:
        errors = [replace(e, message=f"{e.message} (record {count})") for e in rejection.errors]
        raise ValidationError(errors, rejection.truncated) from None
