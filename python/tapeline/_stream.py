"""The records of a whole file: one by one, split in two or summed up. `src/stream/` checks them."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Literal, TypedDict

from tapeline._files import Input, Readable, Writable, open_outputs, write
from tapeline._native import Engine, Job, Record
from tapeline._options import Path
from tapeline._report import Report, parse_report

if sys.version_info >= (3, 11):
    from typing import Self
else:
    from typing_extensions import Self


class StreamOptions(TypedDict, total=False):
    """The keyword arguments of `Schema.stream`, `split` and `report`. `None` is the default."""

    framing: (
        Literal["auto", "json", "jsonl", "ndjson", "array", "yaml", "toml", "msgpack", "cbor"]
        | None
    )
    threads: int | None
    allow_comments: bool | None
    ignore_yaml_tags: bool | None
    yaml_version: Literal["1.1", "1.2"] | None


@dataclass(frozen=True, slots=True)
class Summary:
    """Counts of records by status, and of their unpacked bytes."""

    valid: int
    invalid: int
    malformed: int
    limit: int
    bytes: int

    @property
    def rejected(self) -> int:
        """The records that are not valid."""
        return self.invalid + self.malformed + self.limit

    @property
    def records(self) -> int:
        """All records."""
        return self.valid + self.rejected


class StreamError(ValueError):
    """After a malformed record, there is no telling where the next one starts."""

    def __init__(self, message: str, summary: Summary) -> None:
        super().__init__(message, summary)
        self.message = message
        self.summary = summary

    def __str__(self) -> str:
        return self.message


class Stream:
    """An iterator of records. It closes at its end, at an exception, and when it is dropped."""

    _opened: ExitStack | None = None

    def __init__(self, schema: Engine, source: Path | Readable, options: StreamOptions) -> None:
        with ExitStack() as opened:
            self._input = Input(source, opened)
            self._job = _start(schema, self._input, options, None)
            opened.callback(self._job.close)
            self._opened = opened.pop_all()

    @property
    def summary(self) -> Summary:
        """The counts of the records given so far."""
        return Summary(*self._job.counts())

    def close(self) -> None:
        """Stops the work, and closes the file if it was given by path."""
        if self._opened is not None:
            self._opened.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Record:
        try:
            record = self._job.next_record(self._input.read)
        except BaseException:
            self.close()
            raise
        if record is None:
            self.close()
            _finish(self._job)
            raise StopIteration
        return record

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()


def split(
    schema: Engine,
    source: Path | Readable,
    targets: dict[str, Path | Writable | None],
    options: StreamOptions,
) -> Summary:
    """Writes the valid records to the first of `targets`, and the others to the second."""
    with ExitStack() as opened:
        records = Input(source, opened)
        job = _start(schema, records, options, [one is not None for one in targets.values()])
        opened.callback(job.close)
        files = open_outputs(targets, records, schema._files(), opened)
        while halves := job.next_halves(records.read):
            for file, data in zip(files, halves, strict=True):
                if data:
                    write(file, data, flush=records.may_stall)
    return _finish(job)


def report(schema: Engine, source: Path | Readable, options: StreamOptions) -> Report:
    """Sums up the records of `source`."""
    with ExitStack() as opened:
        records = Input(source, opened)
        job = schema._start_report(records.name, stream_settings(options), records.may_stall)
        opened.callback(job.close)
        texts = job.finish_report(records.read)
    return parse_report(*texts)


def _start(schema: Engine, source: Input, options: StreamOptions, keeps: list[bool] | None) -> Job:
    return schema._start(source.name, stream_settings(options), source.may_stall, keeps)


def stream_settings(options: StreamOptions) -> dict[str, object]:
    """The options that are set."""
    for name in options.keys() - StreamOptions.__optional_keys__:
        raise TypeError(f"there is no option {name!r}")
    return {name: value for name, value in options.items() if value is not None}


def _finish(job: Job) -> Summary:
    summary = Summary(*job.counts())
    if stop := job.take_stop():
        raise StreamError(stop, summary)
    return summary
