"""The answer of `Schema.compat`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from tapeline._errors import Error

Verdict = Literal["compatible", "incompatible", "unknown"]


@dataclass(frozen=True, slots=True)
class Compat:
    """Whether a schema accepts every record of an older one. It is true only if that is proved."""

    verdict: Verdict
    record: str | None
    """If incompatible, the JSON text of a record that passes the old schema and fails the new."""
    errors: list[Error]
    """Why the new schema rejects that record."""
    reason: str | None
    """What stood in the way of a verdict, or that undeclared keys are the only cause."""

    def __bool__(self) -> bool:
        return self.verdict == "compatible"
