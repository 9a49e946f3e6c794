"""Real jobs, on executors that are processes of their own."""

import json
import os
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from pyspark import TaskContext
from pyspark.sql import DataFrame, SparkSession

import tapeline.spark
from tapeline import Schema

ROWS = 600


@pytest.fixture(scope="module")
def lines(repository: Path) -> list[str]:
    samples = (repository / "examples/orders-with-mistakes.jsonl").read_text().splitlines()
    samples += [samples[0], '{"é": 1}', "{'id': 1}", "[" * 1100 + "]" * 1100]
    return [samples[row % len(samples)].replace("ord-2", f"ord-{row}") for row in range(ROWS)]


@pytest.fixture(scope="module")
def expected(
    repository: Path, lines: list[str], tmp_path_factory: pytest.TempPathFactory
) -> list[list[tuple[Any, ...]]]:
    """The errors that the command, which the package puts on the path, finds in each line."""
    records = tmp_path_factory.mktemp("records") / "orders.jsonl"
    records.write_text("\n".join(lines))
    command = ["tapeline", "validate", "--output", "jsonl"]
    command += ["--schema", "examples/order.schema.json", str(records)]
    run = subprocess.run(command, cwd=repository, capture_output=True, timeout=120)
    assert run.returncode == 1, run.stderr
    errors: list[list[tuple[Any, ...]]] = [[] for _ in lines]
    fields = ("instanceLocation", "keywordLocation", "keyword", "message")
    without_advice = run.stdout.replace(b" (--max-depth raises this limit)", b"")
    for report in map(json.loads, without_advice.splitlines()):
        errors[report["record"] - 1] = [
            (report["status"], *(error[name] for name in fields), 1, error["column"])
            for error in report["errors"]
        ]
    assert {one[0][0] for one in errors if one} == {"invalid", "malformed", "limit"}
    return errors


@pytest.fixture
def frame(spark: SparkSession, lines: list[str]) -> DataFrame:
    rows = spark.sparkContext.parallelize([*enumerate(lines), (ROWS, None)], 4)
    return spark.createDataFrame(rows, "row int, body string")


@pytest.fixture(params=[True, False], ids=["arrow_udf", "mapInArrow"])
def _either_way(request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(tapeline.spark, "_HAS_ARROW_UDFS", request.param)


@pytest.mark.usefixtures("_either_way")
def test_rows_match_the_command_though_a_task_fails(
    frame: DataFrame, orders: Schema, lines: list[str], expected: list[Any], tmp_path: Path
) -> None:
    def fail_once(batches: Iterator[Any]) -> Iterator[Any]:
        task = TaskContext.get()
        assert task is not None
        (tmp_path / f"{task.partitionId()}.{task.attemptNumber()}").touch()
        for batch in batches:
            yield batch
            if (task.partitionId(), task.attemptNumber()) == (1, 0):
                raise RuntimeError("this task fails once, with a batch already handed on")

    checked = tapeline.spark.validate(frame, orders, "body")
    assert checked.columns == ["row", "body", "valid", "errors"]
    rows = checked.mapInArrow(fail_once, checked.schema).collect()

    assert {"1.0", "1.1"} <= {path.name for path in tmp_path.iterdir()}
    assert rows[:ROWS] == [(row, lines[row], not one, one) for row, one in enumerate(expected)]
    assert rows[ROWS:] == [(ROWS, None, None, None)]


@pytest.mark.usefixtures("_either_way")
def test_a_split_loses_no_row(frame: DataFrame, orders: Schema, expected: list[Any]) -> None:
    nested = frame.selectExpr("row", "named_struct('value', binary(body)) as message")
    accepted, rejected = tapeline.spark.split(nested, orders, "message.value", errors="why.not")
    assert (accepted.columns, rejected.columns) == (nested.columns, [*nested.columns, "why.not"])
    assert [one.row for one in accepted.collect()] == [n for n in range(ROWS) if not expected[n]]
    assert [(one.row, one["why.not"]) for one in rejected.collect()] == [
        *((row, errors) for row, errors in enumerate(expected) if errors),
        (ROWS, None),
    ]


@pytest.mark.usefixtures("_either_way")
def test_a_stream_is_validated(
    spark: SparkSession, orders: Schema, lines: list[str], expected: list[Any], tmp_path: Path
) -> None:
    (tmp_path / "in").mkdir()
    (tmp_path / "in/first").write_text("\n".join(lines[:10]))
    (tmp_path / "in/second").write_text("\n".join(lines[10:20]))
    stream = spark.readStream.option("maxFilesPerTrigger", 1).text(str(tmp_path / "in"))
    query = (
        tapeline.spark.validate(stream, orders, "value")
        .writeStream.format("memory")
        .queryName("checked")
        .option("checkpointLocation", str(tmp_path / "checkpoint"))
        .trigger(availableNow=True)
        .start()
    )
    try:
        assert query.awaitTermination(300)
    finally:
        query.stop()
    rows = sorted((row.value, row.valid) for row in spark.table("checked").collect())
    assert rows == sorted((lines[row], not expected[row]) for row in range(20))


@pytest.mark.usefixtures("_either_way")
def test_typed_columns_and_whole_rows(spark: SparkSession) -> None:
    frame = spark.range(3, numPartitions=1).selectExpr(
        "nullif(id, 1) as `a.b`",
        "named_struct('at', timestamp_seconds(0), 'sums', map('x', array(1.50, id))) as inner",
    )
    inner = {"const": {"at": "1970-01-01T00:00:00+00:00", "sums": {"x": [1.5, 2]}}}
    checked = tapeline.spark.validate(frame, Schema(inner), "inner")
    assert [row.valid for row in checked.collect()] == [False, False, True]

    whole = Schema({"properties": {"a.b": {"type": "integer"}}, "maxProperties": 2})
    assert [row.valid for row in tapeline.spark.validate(frame, whole).collect()] == [True] * 3
    (rejected,) = tapeline.spark.split(frame, whole, null_fields="null").rejected.collect()
    assert [error.instance_location for error in rejected.errors] == ["/a.b"]


@pytest.mark.usefixtures("_either_way")
def test_a_filter_checks_each_row_once_and_an_alias_stays(
    spark: SparkSession, tmp_path: Path
) -> None:
    log = tmp_path / "checked"

    def note(text: str) -> bool:
        with log.open("a") as file:
            print(text, file=file)
        return True

    schema = Schema({"type": "string", "format": "f"}, assert_formats=True, formats={"f": note})
    frame = spark.range(3, numPartitions=1).selectExpr("id", """if(id = 0, '"a"', '1') as body""")
    checked = tapeline.spark.validate(frame.alias("one"), schema, "one.body")
    assert checked.where("valid").select("one.id", "errors").collect() == [(0, [])]
    assert log.read_text() == "a\n"
    halves = tapeline.spark.split(frame.alias("one"), schema, "one.body")
    assert [half.select("one.id").collect() for half in halves] == [[(0,)], [(1,), (2,)]]


def test_other_filters_go_before_the_check(frame: DataFrame, orders: Schema) -> None:
    checked = tapeline.spark.validate(frame, orders, "body").where("valid and row = 7")
    plan = checked._jdf.queryExecution().executedPlan().toString()
    _, before_the_check = plan.split("ArrowEvalPython")
    assert "= 7)" in before_the_check


def test_a_binary_encoding(spark: SparkSession) -> None:
    frame = spark.sql("values (x'01'), (x'f5'), (x'18')").coalesce(1)
    checked = tapeline.spark.validate(frame, Schema({"const": 1}), "col1", encoding="cbor")
    statuses = [[error.status for error in row.errors] for row in checked.collect()]
    assert statuses == [[], ["invalid"], ["malformed"]]


def test_each_worker_process_compiles_once(spark: SparkSession, tmp_path: Path) -> None:
    log = tmp_path / "compiled"

    def note_compilation(_: object) -> Any:
        with log.open("a") as file:
            print(os.getpid(), file=file)
        return lambda value: value % 2 == 0

    schema = Schema({"even": True}, keywords={"even": note_compilation})
    numbers = spark.range(0, 1000, numPartitions=10).selectExpr("string(id) as text")
    assert (
        sum(row.valid for row in tapeline.spark.validate(numbers, schema, "text").collect()) == 500
    )
    workers = [pid for pid in log.read_text().split() if int(pid) != os.getpid()]
    assert 0 < len(workers) == len(set(workers)) < 10


def test_mistakes_show_on_the_driver(frame: DataFrame, orders: Schema) -> None:
    with pytest.raises(TypeError, match="a column of type variant cannot be read"):
        tapeline.spark.validate(frame.selectExpr("array(parse_json(body))"), orders)
    with pytest.raises(ValueError, match="option null_fields"):
        tapeline.spark.validate(frame, orders, null_fields="none")  # type: ignore[arg-type]
    with pytest.raises(ValueError, match="there is a column 'ROW' already"):
        tapeline.spark.validate(frame, orders, "body", valid="ROW")
    with pytest.raises(TypeError, match=r"expected a tapeline\.Schema, not dict"):
        tapeline.spark.split(frame, {}, "body")  # type: ignore[arg-type]
