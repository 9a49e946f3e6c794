"""The records of a file, summed up by field and rule."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class ReportPlace:
    """Where an error is: at a line of text, or at a byte offset of binary input."""

    file: str
    line: int | None
    offset: int | None = None


@dataclass(frozen=True, slots=True)
class ReportField:
    """The errors of one field and rule. In `field`, `*` is an array index or a map's key."""

    field: str
    keyword: str
    message: str
    count: int
    first: list[ReportPlace]


@dataclass(frozen=True, slots=True)
class Report:
    """What `Schema.report` gives: counts of records by status, and errors, most frequent first."""

    records: int
    valid: int
    invalid: int
    malformed: int
    limit: int
    fields: list[ReportField]
    incomplete: bool
    omitted: int
    _json: str = field(repr=False, compare=False)
    _html: str = field(repr=False, compare=False)

    def to_json(self) -> str:
        """The text that the command writes for `--report FILE.json`."""
        return self._json

    def to_html(self) -> str:
        """The page that the command writes for `--report FILE.html`. Save it in UTF-8."""
        return self._html


def parse_report(text: str, page: str) -> Report:
    """The report whose JSON is `text`."""
    members: dict[str, Any] = {"incomplete": False, "omitted": 0, **json.loads(text)}
    members["fields"] = [
        ReportField(**entry | {"first": [ReportPlace(**place) for place in entry["first"]]})
        for entry in members["fields"]
    ]
    return Report(**members, _json=text, _html=page)
