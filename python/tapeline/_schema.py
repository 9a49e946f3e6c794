"""The parts of `Schema` that are not hot: making one, pickling it, files, columns and exports."""

from __future__ import annotations

import json
import os
import sys
import warnings
from collections.abc import Mapping
from functools import partial
from typing import Any, cast

from tapeline._arrow import NullFields, map_rows
from tapeline._callbacks import NativeCallbacks
from tapeline._compat import Compat
from tapeline._errors import SchemaWarning
from tapeline._files import Readable, Writable
from tapeline._native import Engine
from tapeline._options import Callbacks, Document, Encoding, Options, Path, items, settings, text_of
from tapeline._report import Report
from tapeline._stream import Stream, StreamOptions, Summary, report, split

if sys.version_info >= (3, 11):
    from typing import Self, Unpack
else:
    from typing_extensions import Self, Unpack


class Schema(Engine):
    """A compiled schema. It never changes, and all threads can share one.

    `schema` is text in the schema's notation, or Python objects that stand for its JSON. It is
    JSON Schema unless `notation` says otherwise, and it reads no files but those in `options`.
    """

    __slots__ = ("__weakref__", "_bundle", "_callbacks")
    _bundle: str | None
    _callbacks: Callbacks

    def __new__(cls, schema: Document, **options: Unpack[Options]) -> Self:
        return cls._compile({"text": text_of(schema, options)}, options)._warn()

    @classmethod
    def from_file(cls, path: Path, **options: Unpack[Options]) -> Self:
        """Compiles a file and those it refers to, by default in the notation it shows signs of."""
        return cls._compile({"path": os.fsdecode(path)}, options)._warn()

    @classmethod
    def from_bundle(cls, bundle: str | bytes, **callbacks: Unpack[Callbacks]) -> Self:
        """Compiles the text of `to_bundle`. Any callbacks that it names must be given again."""
        for name in callbacks.keys() - Callbacks.__optional_keys__:
            raise TypeError(f"a bundle has its own options, so {name!r} cannot be given")
        return cls._compile({"bundle": text_of(bundle, {})}, cast(Options, callbacks))

    def to_bundle(self) -> str:
        """The schema's source documents and options as JSON text, for `Schema.from_bundle`."""
        if self._bundle is None:
            self._bundle = self._make_bundle()
        return self._bundle

    def stream(self, source: Path | Readable, **options: Unpack[StreamOptions]) -> Stream:
        """The records of a file, plain or packed with gzip or zstd, each with its verdict."""
        return Stream(self, source, options)

    def split(
        self,
        source: Path | Readable,
        *,
        valid: Path | Writable | None = None,
        rejects: Path | Writable | None = None,
        **options: Unpack[StreamOptions],
    ) -> Summary:
        """Writes each record of a file, as it was read, to `valid` or `rejects`, and counts them.

        It makes no Python object for a record. Either output, or both, may be left out.
        """
        return split(self, source, {"valid": valid, "rejects": rejects}, options)

    def report(self, source: Path | Readable, **options: Unpack[StreamOptions]) -> Report:
        """Sums up the records of a file by field and rule, as the command's `--report` does."""
        return report(self, source, options)

    def annotate(
        self, data: str | bytes | bytearray | memoryview
    ) -> dict[str, dict[str, list[Any]]]:
        """The annotations of JSON text, by pointer and keyword. Raises unless it is valid."""
        annotations: dict[str, dict[str, list[Any]]] = json.loads(self._annotate(data))
        return annotations

    def form(self, data: str | bytes | bytearray | memoryview) -> dict[str, Any]:
        """Whether JSON text is `valid`, and the `fields` that apply to it as it now stands.

        Raises `ValidationError` only if it is malformed or over a limit.
        """
        form: dict[str, Any] = json.loads(self._form(data))
        return form

    def narrow(self, pointer: str) -> str:
        """The text of a stand-alone JSON Schema for the value at the JSON Pointer `pointer`."""
        return _warn_of_losses(*self._narrow(pointer))

    def compat(self, old: Schema, *, declared_keys_only: bool = False) -> Compat:
        """Whether this schema accepts every record that `old` accepts.

        `declared_keys_only` assumes that old records have only keys which `old` declares.
        """
        return Compat(*self._compat(old, declared_keys_only))

    def to_json_schema(self) -> str:
        """The schema as the text of one JSON Schema 2020-12. Warns of what that cannot say."""
        return _warn_of_losses(*self._to_json_schema())

    def to_typescript(self) -> str:
        """The schema as a module of TypeScript declarations. Warns of what they cannot say."""
        return _warn_of_losses(*self._to_typescript())

    def is_valid_arrow(
        self, column: Any, *, encoding: Encoding = "json", null_fields: NullFields = "absent"
    ) -> Any:
        """A boolean column with the verdict for each row of a column, a table or a DataFrame.

        A string or binary column holds records in `encoding`, and any other the values themselves.
        A null row gives null. A null field of a struct or table is read as `null_fields` says.

        Polars and pandas give a series, an array or record batch a pyarrow array, and anything
        else a pyarrow chunked array. The GIL is released.
        """
        return map_rows(
            partial(
                self._check_batches, explains=False, encoding=encoding, null_fields=null_fields
            ),
            column,
        )

    def errors_arrow(
        self, column: Any, *, encoding: Encoding = "json", null_fields: NullFields = "absent"
    ) -> Any:
        """As `is_valid_arrow`, with each row's list of errors, which is empty if it is valid."""
        return map_rows(
            partial(self._check_batches, explains=True, encoding=encoding, null_fields=null_fields),
            column,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (type(self), self.to_bundle(), self._callbacks)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<tapeline.Schema notation={self.notation!r}>"

    @classmethod
    def _compile(cls, source: Mapping[str, object], options: Options) -> Self:
        self = Engine.__new__(cls, source, settings(options), NativeCallbacks(options))
        kinds = sorted(kind for kind in Callbacks.__optional_keys__ if options.get(kind))
        self._callbacks = cast(Callbacks, {kind: dict(items(options, kind)) for kind in kinds})
        self._bundle = None
        return self

    def _warn(self) -> Self:
        for warning in self.warnings:
            warnings.warn(warning, SchemaWarning, stacklevel=3)
        return self


def _warn_of_losses(text: str, losses: list[str]) -> str:
    for loss in losses:
        warnings.warn(loss, SchemaWarning, stacklevel=3)
    return text


# Stored pickles name the class and this function, so both must stay where they are.
Schema.__module__ = "tapeline"


def _unpickle(cls: type[Schema], bundle: str, callbacks: Callbacks) -> Schema:
    return cls.from_bundle(bundle, **callbacks)
