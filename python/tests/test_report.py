"""A file summed up by field and rule."""

import gzip
import io
import subprocess
import sys
from pathlib import Path

import pytest

from tapeline import ReportField, ReportPlace, Schema

SCHEMA = '{"additionalProperties": {"type": "integer"}}'
schema = Schema(SCHEMA)
RECORDS = b'{"a": 1}\n{"b": "x"}\n{"c": "y"}\n{\n'


def test_counts_and_fields() -> None:
    report = schema.report(io.BytesIO(RECORDS), framing="jsonl")
    assert (report.records, report.valid, report.invalid, report.malformed) == (4, 1, 2, 1)
    assert (report.limit, report.omitted, report.incomplete) == (0, 0, False)
    first = [ReportPlace("", 2), ReportPlace("", 3)]
    message = "expected an integer, found a string"
    assert report.fields[0] == ReportField("/*", "type", message, 2, first)
    assert report.fields[1].keyword == "malformed"


def test_it_is_the_report_of_the_command(tmp_path: Path) -> None:
    records = tmp_path / "a.jsonl.gz"
    records.write_bytes(gzip.compress(RECORDS))
    (tmp_path / "s.json").write_text(SCHEMA)
    report = schema.report(records, threads=2)
    for name, text in [("r.json", report.to_json()), ("r.html", report.to_html())]:
        arguments = ["validate", "-q", "--schema", "s.json", "--report", name, str(records)]
        subprocess.run([sys.executable, "-m", "tapeline", *arguments], cwd=tmp_path, check=False)
        assert (tmp_path / name).read_text(encoding="utf-8") == text + "\n"


def test_a_binary_place_has_an_offset() -> None:
    report = schema.report(io.BytesIO(b"\x80\x81\xa1n\xa1x"), framing="msgpack")
    assert report.fields[0].first == [ReportPlace("", None, 4)]


def test_early_ends() -> None:
    assert schema.report(io.BytesIO(b"\x80\xc1\x80"), framing="msgpack").incomplete
    with pytest.raises(OSError, match="cannot read the input"):
        schema.report(io.BytesIO(gzip.compress(RECORDS)[:-12]))
