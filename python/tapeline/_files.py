"""The files of a stream. Those given by path are opened and closed here; others are left open."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any, Protocol

from tapeline._options import Path

_BLOCK_BYTES = 512 << 10


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


class Input:
    """Where records come from."""

    def __init__(self, source: Path | Readable, opened: ExitStack) -> None:
        file: Any = source
        if isinstance(source, str | os.PathLike):
            file = opened.enter_context(open(source, "rb", buffering=0))  # noqa: SIM115
        elif isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
            raise TypeError(f"expected a path or a binary file, not {type(source).__name__}")
        self.file = file
        name = getattr(file, "name", None)
        self.name = os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else ""
        # Wrappers such as `GzipFile` claim to be seekable even on a pipe.
        is_plain = type(file) in (io.FileIO, io.BufferedReader, io.BytesIO)
        self.may_stall = not (is_plain and file.seekable())
        # Unlike `read`, it gives what a pipe has without waiting for more.
        has_read1 = getattr(type(file), "read1", None) not in (None, io.BufferedIOBase.read1)
        self._read = file.read1 if has_read1 else file.read

    def read(self) -> bytes:
        """The next block, which is empty at the end."""
        block = self._read(_BLOCK_BYTES)
        if not isinstance(block, bytes | bytearray):
            raise TypeError(f"expected the file to give bytes, not {type(block).__name__}")
        return bytes(block)


def open_outputs(
    targets: dict[str, Path | Writable | None],
    source: Input,
    schema_files: Iterable[Path],
    opened: ExitStack,
) -> list[Any]:
    """A file or `None` for each target. None is emptied unless all open, and none is in use."""
    in_use = {_identity(path): "a file of the schema" for path in schema_files}
    in_use[_identity(source.file)] = "the input"
    files, ours = [], []
    for role, target in targets.items():
        file: Any = target
        if isinstance(target, str | os.PathLike):
            file = opened.enter_context(open(target, "wb", opener=_keeping_content))  # noqa: SIM115
            ours.append(file)
        elif isinstance(target, io.TextIOBase) or not (target is None or hasattr(target, "write")):
            raise TypeError(f"{role}: expected a path or a binary file, not {type(file).__name__}")
        if file is not None and (other := in_use.setdefault(_identity(file), role)) != role:
            raise ValueError(f"{role} is the same file as {other}; nothing was written")
        files.append(file)
    for file in ours:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            file.truncate(0)
    return files


def write(file: Any, data: bytes, *, flush: bool) -> None:
    """Writes all of `data`, of which an unbuffered file may take only a part at a time."""
    count = file.write(data)
    while isinstance(file, io.RawIOBase) and count != len(data):
        if count is None:
            raise BlockingIOError("an output must not be in non-blocking mode")
        data = data[count:]
        count = file.write(data)
    if flush and hasattr(file, "flush"):
        file.flush()


def _keeping_content(path: str, flags: int) -> int:
    return os.open(path, flags & ~os.O_TRUNC, 0o666)


def _identity(file: Any) -> object:
    """What tells a file from others, whatever link leads to it. A device may be used twice."""
    try:
        about = os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
    except (AttributeError, OSError):
        return id(file)
    has_content = stat.S_ISREG(about.st_mode) or stat.S_ISFIFO(about.st_mode)
    return (about.st_dev, about.st_ino) if has_content else object()
