"""Whole files: their records one by one, and split into two files."""

import bz2
import gzip
import io
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import pytest

from tapeline import Schema, StreamError, Summary

SCHEMA = {"type": "object", "required": ["n"], "properties": {"n": {"type": "integer"}}}
schema = Schema(SCHEMA)
GOOD, BAD = b'{"n":1}\n', b'{"n":"x"}\n'
# One good record and one bad, in each framing.
FILES = {
    "a.jsonl": (None, GOOD + BAD),
    "a.json": (None, b'{"n":1} {"n":\n"x"}'),
    "a.jsonc": (None, b'{"n":1} // one\n{"n":"x"}'),
    "array.json": ("array", b'[{"n":1}, {"n":"x"}]'),
    "a.yaml": (None, b"n: 1\n---\nn: x\n"),
    "a.msgpack": (None, b"\x81\xa1n\x01\x81\xa1n\xa1x"),
    "a.bin": ("cbor", b"\xa1\x61n\x01\xa1\x61n\x61x"),
    "a.ndjson.gz": (None, gzip.compress(GOOD + BAD) + bytes(9)),
    # A frame with one raw block.
    "a.jsonl.zst": (None, b"\x28\xb5\x2f\xfd\x20\x12\x91\x00\x00" + GOOD + BAD),
}


@pytest.mark.parametrize("name", FILES)
def test_each_framing_by_path_and_by_file(name: str, tmp_path: Path) -> None:
    framing, content = FILES[name]
    path = tmp_path / name
    path.write_bytes(content)
    with path.open("rb") as file:
        for source in (path, str(path), file):
            good, bad = schema.stream(source, framing=framing)
            assert (good.valid, good.errors, good.json.strip()) == (True, [], b'{"n":1}')
            assert (bad.valid, bad.status, bad.number) == (False, "invalid", 2)
            assert [error.instance_location for error in bad.errors] == ["/n"]
        assert not file.closed


def test_places_and_counts() -> None:
    stream = schema.stream(io.BytesIO(GOOD + b"\n" + BAD + b"{\n"), framing="jsonl")
    assert (next(stream).data, stream.summary.records) == (GOOD.strip(), 1)
    bad, broken = stream
    assert (bad.line, bad.offset, bad.errors[0].line, bad.errors[0].column) == (3, 9, 3, 6)
    assert (broken.status, broken.data, broken.json) == ("malformed", b"{", None)
    assert stream.summary == Summary(valid=1, invalid=1, malformed=1, limit=0, bytes=21)
    _, item = schema.stream(io.BytesIO(FILES["a.bin"][1]), framing="cbor")
    assert (item.line, item.offset, item.errors[0].offset) == (None, 4, 7)


def test_yaml_options_and_warnings() -> None:
    text = io.BytesIO(b"n: 1\nn: !Ref 1_000\n")
    (record,) = schema.stream(text, framing="yaml", yaml_version="1.1", ignore_yaml_tags=True)
    assert record.valid
    assert [warning[:4] for warning in record.warnings] == ["2:1:"]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("is_plain", [True, False])
def test_a_long_file_keeps_its_order(threads: int, is_plain: bool) -> None:
    lines = [b'{"%c":%d,"":"%s"}\n' % (b"mnn"[n % 3], n, b"." * 999) for n in range(3500)]

    def source() -> Any:
        text = b"".join(lines)
        return io.BytesIO(text) if is_plain else gzip.open(io.BytesIO(gzip.compress(text, 1)))

    records = schema.stream(source(), threads=threads)
    assert [(one.line, one.data + b"\n") for one in records] == list(enumerate(lines, 1))
    valid, rejects = io.BytesIO(), io.BytesIO()
    summary = schema.split(source(), valid=valid, rejects=rejects, threads=threads)
    assert rejects.getvalue() == b"".join(lines[::3])
    assert valid.getvalue() == b"".join(line for n, line in enumerate(lines) if n % 3)
    assert (summary.records, summary.rejected) == (3500, 1167)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", b'{"n":1}\r\n{}\r\n{"n":2}'),
        ("a.yaml", b"n: 1\n---\nn: x\n...\nn: 2\n...\n%YAML 1.2\n---\nn: y\n"),
        ("a.msgpack", FILES["a.msgpack"][1] * 2),
        ("large.jsonl", GOOD + b'"' + b"x" * 300_000 + b'"\n' + BAD + GOOD),
    ],
    ids=["crlf", "yaml", "msgpack", "oversized"],
)
def test_a_split_is_the_commands(name: str, content: bytes, scratch: Path) -> None:
    Path(name).write_bytes(content)
    Path("s.json").write_text(schema.to_json_schema())
    Path("good").write_bytes(b"older and longer" * 99)
    Schema(SCHEMA, max_record_bytes=99).split(name, valid="good", rejects="bad")
    arguments = "validate -q -s s.json --max-record-bytes 99 --valid 1 --rejects 2"
    run = subprocess.run([sys.executable, "-m", "tapeline", *arguments.split(), name], timeout=60)
    assert run.returncode == 1
    for ours, theirs in [("good", "1"), ("bad", "2")]:
        assert Path(ours).read_bytes() == Path(theirs).read_bytes() != b""


def test_an_oversized_record_is_partial() -> None:
    text = io.BytesIO(b'"' + b"x" * 300_000 + b'"\n' + GOOD)
    large, small = Schema(SCHEMA, max_record_bytes=99).stream(text)
    assert (large.status, large.partial, large.json, small.valid) == ("limit", True, None, True)


def test_a_split_overwrites_nothing_in_use(tmp_path: Path) -> None:
    records, old, link, rules = (tmp_path / name for name in ("records", "old", "link", "s.json"))
    content = b'{"type": "object"}'
    for path in (records, old, rules):
        path.write_bytes(content)
    link.symlink_to(records)
    split = Schema.from_file(rules).split
    for rejects, other in [(link, "the input"), (old, "valid"), (rules, "a file of the schema")]:
        with pytest.raises(ValueError, match=f"rejects is the same file as {other};"):
            split(records, valid=old, rejects=rejects)
    with pytest.raises(FileNotFoundError):
        split(tmp_path / "missing", valid=old)
    with pytest.raises(FileNotFoundError):
        split(records, valid=old, rejects=tmp_path / "missing/rejects")
    assert [path.read_bytes() for path in (records, old, rules)] == [content] * 3
    assert split(records, valid=os.devnull, rejects=os.devnull).valid == 1


def test_a_stream_closes_the_file_that_it_opened(tmp_path: Path) -> None:
    path = tmp_path / "a.jsonl"
    path.write_bytes(GOOD * 2)
    ended, left, dropped = (schema.stream(path) for _ in range(3))
    files = [stream._input.file for stream in (ended, left, dropped)]
    assert len(list(ended)) == 2
    with left:
        next(left)
    del dropped
    assert [file.closed for file in files] == [True] * 3
    assert (list(left), left.summary.records) == ([], 1)


def test_a_slow_pipe_is_answered_at_once_and_sees_ctrl_c() -> None:
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as pipe:
        stream = schema.stream(source, threads=2)
        for line in (GOOD, BAD):
            pipe.write(line)
            assert next(stream).data == line.strip()
        main = threading.get_ident()
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.2, signal.pthread_kill, (main, signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            next(stream)
        signal.signal(signal.SIGINT, previous)


def test_an_early_end_comes_after_the_records_before_it() -> None:
    cut = gzip.compress(GOOD)[:-4]
    for source, kind, message in [
        (io.BytesIO(cut), OSError, "the gzip data is cut off"),
        (gzip.open(io.BytesIO(cut)), EOFError, "end-of-stream"),  # noqa: SIM115
    ]:
        stream = schema.stream(source)
        assert next(stream).valid
        with pytest.raises(kind, match=message):
            next(stream)
    with pytest.raises(StreamError, match=r"stopped at line 1 \(byte 9\)") as raised:
        schema.split(io.BytesIO(b'[{"n":1} } 2]'), framing="array")
    assert pickle.loads(pickle.dumps(raised.value)).summary == Summary(1, 0, 1, 0, 9)


def test_what_a_check_raises_reaches_the_caller() -> None:
    inverse = Schema({"k": 1}, keywords={"k": lambda _: lambda value: 1 / value > 0})
    assert [one.valid for one in inverse.stream(io.BytesIO(b"1 -1"), threads=2)] == [True, False]
    with pytest.raises(ZeroDivisionError):
        inverse.split(io.BytesIO(b"1 " * 300_000 + b"0"), threads=2)


@pytest.mark.parametrize(
    ("source", "options", "kind", "message"),
    [
        (GOOD, {}, TypeError, "a path or a binary file, not bytes"),
        (io.StringIO(), {}, TypeError, "a path or a binary file, not StringIO"),
        (io.BytesIO(), {"framing": "xml"}, ValueError, 'option framing: "xml" is not one of'),
        (io.BytesIO(), {"threads": -1}, ValueError, "option threads"),
        (io.BytesIO(), {"jobs": None}, TypeError, "there is no option 'jobs'"),
        (io.BytesIO(bz2.compress(GOOD, 1)), {}, OSError, "packed with bzip2"),
    ],
)
def test_mistakes_are_named(source: Any, options: Any, kind: type[Exception], message: str) -> None:
    with pytest.raises(kind, match=message):
        list(schema.stream(source, **options))
