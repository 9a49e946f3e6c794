"""What is wrong with a record or a schema. `src/errors.rs` makes these by position."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any, Literal

Status = Literal["invalid", "malformed", "limit"]
SchemaErrorKind = Literal["io", "syntax", "invalid", "unresolved", "unsupported", "limit"]


@dataclass(frozen=True, slots=True)
class Error:
    """One thing that is wrong with a record."""

    status: Status
    """Whether the record fails the schema, is not JSON, or ran into a limit."""
    instance_location: str
    """The JSON Pointer of the offending value."""
    keyword_location: str
    """The JSON Pointer of the rule, through each reference on the way."""
    keyword: str
    message: str
    line: int | None
    """From 1, within the record's text. A Python object has none."""
    column: int | None
    """From 1, in characters."""
    schema_location: str | None
    """The rule's `file:line:column`."""
    branches: tuple[tuple[Error, ...], ...]
    """With `all_branches`, the errors of each branch of a failed union."""
    offset: int | None = None
    """In a MessagePack or CBOR record, the byte at which the value starts, from 0."""
    kind: str = field(default="", compare=False)
    """What the error is about, such as `"missingKey"`."""
    data: dict[str, Any] = field(default_factory=dict, compare=False)
    """The particulars of that kind, such as the `"key"`."""

    def __str__(self) -> str:
        place = f"{self.line}:{self.column}" if self.line else ""
        if self.offset is not None:
            place = f"byte {self.offset}"
        pointer = self.instance_location
        # A key must not be able to break a log line.
        printable = pointer if pointer.isprintable() else repr(pointer)[1:-1]
        return ": ".join(part for part in (place, printable, self.message) if part)


def _unpickle_error(error: Error, state: list[Any]) -> None:
    """Through `__init__`, so that the fields which an older pickle lacks take their defaults."""
    Error.__init__(error, *state[: len(fields(Error))])


# Not in the class, where `dataclass` would replace it in Python 3.10.
Error.__setstate__ = _unpickle_error  # type: ignore[attr-defined]


class ValidationError(ValueError):
    """A record was rejected. `errors` has one error at least; `truncated` says there are more."""

    def __init__(self, errors: list[Error], truncated: bool) -> None:
        super().__init__(errors, truncated)
        self.errors = errors
        self.truncated = truncated

    @property
    def status(self) -> Status:
        """Whether the record fails the schema, is not JSON, or ran into a limit."""
        return self.errors[0].status

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


class SchemaError(ValueError):
    """A schema was refused. It has no place if the fault is in no document's text."""

    def __init__(
        self,
        message: str,
        kind: SchemaErrorKind,
        file: str | None,
        line: int | None,
        column: int | None,
    ) -> None:
        super().__init__(message, kind, file, line, column)
        self.message = message
        self.kind = kind
        self.file = file
        self.line = line
        self.column = column

    def __str__(self) -> str:
        if self.file is None:
            return self.message
        return f"{self.file}:{self.line}:{self.column}: {self.message}"


class GenerateError(ValueError):
    """No record of the kind asked for was found. The message has the place in the schema."""


class SchemaWarning(UserWarning):
    """Part of a schema will not be checked as its author probably expects, or was not exported."""
