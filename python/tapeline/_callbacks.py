"""Wraps users' functions for `src/callbacks.rs`, which passes text and wants a message or None."""

import json
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from tapeline._options import Check, Options, items, text_of

NativeCheck = Callable[[str], str | None]


class NativeCallbacks:
    """The callbacks among `options`."""

    def __init__(self, options: Options) -> None:
        formats, keywords, validators = (
            _functions(options, kind) for kind in ("formats", "keywords", "validators")
        )
        self.formats = [(name, _check(name, one, str)) for name, one in formats]
        self.keywords = [(name, _keyword(name, one)) for name, one in keywords]
        self.validators = [(name, _check(name, one, _parse)) for name, one in validators]
        self.retriever = _retriever(options)


def _functions(options: Options, kind: str) -> list[tuple[str, Any]]:
    functions = items(options, kind)
    for name, function in functions:
        if not (isinstance(name, str) and callable(function)):
            raise TypeError(f"option {kind}: expected names and functions, but see {name!r}")
    return functions


def _check(name: str, check: Check, read: Callable[[str], object]) -> NativeCheck:
    refusal = f"refused by {json.dumps(name)}"

    def native(text: str) -> str | None:
        answer = check(read(text))
        if isinstance(answer, str):
            return answer or refusal
        return None if answer else refusal

    return native


def _keyword(name: str, make: Callable[[Any], Check]) -> Callable[[str], NativeCheck]:
    return lambda text: _check(name, make(_parse(text)), _parse)


def _retriever(options: Options) -> Callable[[str], str | None] | None:
    retrieve = options.get("retriever")
    if retrieve is None:
        return None
    return lambda uri: None if (found := retrieve(uri)) is None else text_of(found, options)


def _parse(text: str) -> Any:
    # `int` alone refuses more than 4,300 digits.
    return json.loads(text, parse_int=lambda digits: int(Decimal(digits)))
