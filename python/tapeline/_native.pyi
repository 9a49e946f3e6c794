from collections.abc import Mapping
from typing import Any, TypeAlias, final

from typing_extensions import Self, disjoint_base

from tapeline._arrow import NullFields
from tapeline._callbacks import NativeCallbacks
from tapeline._errors import Error
from tapeline._options import Encoding, Notation

__all__ = ["VERSION", "Chunk", "Engine", "to_json"]

_Text: TypeAlias = str | bytes | bytearray | memoryview

VERSION: str

def to_json(value: object, max_bytes: int) -> str: ...

@final
class Chunk:
    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]: ...

@disjoint_base
class Engine:
    def __new__(
        cls, source: Mapping[str, object], options: dict[str, object], callbacks: NativeCallbacks
    ) -> Self: ...
    @property
    def notation(self) -> Notation: ...
    @property
    def warnings(self) -> list[str]: ...
    def is_valid(self, data: _Text, *, encoding: Encoding = "json") -> bool: ...
    def validate(self, data: _Text, *, encoding: Encoding = "json") -> None: ...
    def errors(self, data: _Text, *, encoding: Encoding = "json") -> list[Error]: ...
    def transcode(self, data: _Text, to: Encoding, *, encoding: Encoding = "json") -> bytes: ...
    def is_valid_object(self, value: object, *, convert: bool = False) -> bool: ...
    def validate_object(self, value: object, *, convert: bool = False) -> None: ...
    def errors_object(self, value: object, *, convert: bool = False) -> list[Error]: ...
    def _make_bundle(self) -> str: ...
    def _check_batches(
        self,
        table: Any,
        is_table: bool,
        *,
        explains: bool,
        encoding: Encoding,
        null_fields: NullFields,
    ) -> list[Chunk]: ...
