"""The keyword arguments of `Schema`, and their form for `src/options.rs`."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypedDict

from tapeline._native import to_json

Path = str | PathLike[str]
Document = str | bytes | dict[str, Any] | list[Any] | bool
"""A schema document: its text, or the Python objects that stand for its JSON."""
Check = Callable[[Any], bool | str]
"""Answers true to accept a value, and false or a message to refuse it."""
Encoding = Literal["json", "msgpack", "cbor"]
"""The form of a record's bytes."""
Notation = Literal[
    "json-schema",
    "openapi",
    "ui-schema",
    "cell",
    "jtd",
    "json-type",
    "x-type",
    "typebox",
    "typescript",
]

# The engine's default, past which it refuses a schema.
_MAX_SCHEMA_BYTES = 64 << 20


class Callbacks(TypedDict, total=False):
    """The options that a bundle cannot hold, as they are code."""

    formats: Mapping[str, Check] | None
    keywords: Mapping[str, Callable[[Any], Check]] | None
    validators: Mapping[str, Check] | None


class Options(Callbacks, total=False):
    """The keyword arguments of `Schema` and `Schema.from_file`. `None` is the default."""

    notation: Notation | None
    entry: str | None
    draft: Literal["4", "6", "7", "2019-09", "2020-12", 4, 6, 7] | None
    direction: Literal["request", "response"] | None
    assert_formats: bool | None
    closed: bool | None
    lenient_nullable: bool | None
    dates_as_strings: bool | None
    allow_comments: bool | None
    ignore_yaml_tags: bool | None
    yaml_version: Literal["1.1", "1.2"] | None

    resources: Mapping[str, Document] | None
    resource_files: Iterable[Path] | None
    maps: Mapping[str, Path] | None
    retriever: Callable[[str], Document | None] | None
    confine_to: Path | None

    reject_repeated_keys: bool | None
    values_in_messages: bool | None
    all_branches: bool | None
    optimize: bool | None

    max_depth: int | None
    max_record_bytes: int | None
    max_schema_bytes: int | None
    max_errors: int | None
    max_work: int | None


def text_of(document: Document, options: Options) -> str:
    """The text of a schema document."""
    if isinstance(document, str):
        # A lone surrogate fails here, with its position.
        document = document.encode()
    if isinstance(document, bytes | bytearray):
        return document.decode()
    if isinstance(document, PathLike):
        raise TypeError(
            "expected a schema or its text, not a path; for a file, use Schema.from_file"
        )
    limit = options.get("max_schema_bytes")
    return to_json(document, limit if isinstance(limit, int) and limit >= 0 else _MAX_SCHEMA_BYTES)


def settings(options: Options) -> dict[str, object]:
    """The options that are set and are not code, with each collection as a list."""
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"there is no option {name!r}")
    code = Callbacks.__optional_keys__ | {"retriever"}
    plain = {name: one for name, one in options.items() if one is not None and name not in code}
    if (files := options.get("resource_files")) is not None:
        plain["resource_files"] = [files] if isinstance(files, str | PathLike) else list(files)
    if "maps" in plain:
        plain["maps"] = items(options, "maps")
    if "resources" in plain:
        resources = items(options, "resources")
        plain["resources"] = [(name, text_of(one, options)) for name, one in resources]
    return plain


def items(options: Options, name: str) -> list[tuple[str, Any]]:
    """The items of the option `name`, which is a mapping if it is set."""
    mapping = options.get(name) or {}
    if not isinstance(mapping, Mapping):
        raise TypeError(f"option {name}: expected a mapping, not {type(mapping).__name__}")
    return list(mapping.items())
