"""The examples of the manual do what it shows."""

import doctest
import re
from pathlib import Path

from pyspark.sql import SparkSession

import tapeline


def test_the_manual(repository: Path, spark: SparkSession) -> None:
    page = repository / "docs/python.md"
    # A blank line ends an example's output, which a closing fence would otherwise be part of.
    text = re.sub(r"^```$", "", page.read_text(), flags=re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest(text, {"spark": spark}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, attempted) == (0, text.count("\n>>> "))


def test_the_manual_names_every_option(repository: Path) -> None:
    page = (repository / "docs/python.md").read_text()
    assert [name for name in tapeline.Options.__optional_keys__ if f"`{name}`" not in page] == []


def test_the_docstring() -> None:
    assert doctest.testmod(tapeline) == (0, 2)
