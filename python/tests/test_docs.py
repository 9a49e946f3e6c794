"""The examples of the manual and the README do what they show."""

import doctest
import re
from pathlib import Path
from typing import Any

import pytest
from pyspark.sql import SparkSession

import tapeline


def run_examples(page: Path, **names: object) -> None:
    # A blank line ends an example's output, which a closing fence would otherwise be part of.
    text = re.sub(r"^```$", "", page.read_text(), flags=re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, attempted) == (0, text.count("\n>>> "))
    assert attempted > 0


def test_the_manual(repository: Path, spark: SparkSession) -> None:
    run_examples(repository / "docs/python.md", spark=spark)


@pytest.mark.usefixtures("scratch")
@pytest.mark.parametrize("page", ["README.md", "docs/python-files.md"])
def test_the_pages_without_spark(repository: Path, page: str) -> None:
    run_examples(repository / page)


@pytest.mark.parametrize(
    ("page", "options"),
    [("python.md", tapeline.Options), ("python-files.md", tapeline.StreamOptions)],
)
def test_the_manual_names_every_option(repository: Path, page: str, options: Any) -> None:
    text = (repository / "docs" / page).read_text()
    assert [name for name in options.__optional_keys__ if f"`{name}`" not in text] == []


def test_the_docstring() -> None:
    assert doctest.testmod(tapeline) == (0, 2)
