"""Measures Tapeline in Python beside jsonschema-rs and Rust. docs/python.md has the method."""

import argparse
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import jsonschema_rs
import orjson
import polars
import pyarrow

import tapeline

PACKAGE = Path(__file__).resolve().parents[1]
ORDER_SCHEMA = PACKAGE.parent / "examples/order.schema.json"
# Smaller datasets are repeated to this size, which is about that of one of Spark's batches.
LEAST_BYTES = 2_000_000

RATES = ("tapeline", "jsontext", "orjson", "dicts", "rs-dicts", "arrow", "rust")
RATIOS = ("per call", "dicts/rs", "arrow/rust")
TARGETS = {"per call": 2, "dicts/rs": 1 / 1.5, "arrow/rust": 0.85}
STRUCT_TARGET = 2
# Records whose keys are data make a struct with a field for each key, which nobody stores.
MOST_FIELDS = 1000

Pass = Callable[[], tuple[float, int]]
"""Goes through all records once, and gives the seconds and the number of valid records."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--corpus", type=Path, help="folders of schema.json and instances.jsonl")
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--spark-rows", type=int, default=2_000_000, help="0 leaves Spark out")
    parser.add_argument("--spark-rounds", type=int, default=3)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", tapeline.SchemaWarning)

    with tempfile.TemporaryDirectory() as scratch:
        orders = Path(scratch, "orders.jsonl")
        orders.write_text("\n".join(make_orders(10_000, invalid_share=0)))
        datasets = {"orders": (ORDER_SCHEMA, orders)}
        for schema in sorted(arguments.corpus.glob("*/schema.json") if arguments.corpus else []):
            text = schema.with_name("instances.jsonl").read_bytes().rstrip() + b"\n"
            records = Path(scratch, f"corpus-{schema.parent.name}.jsonl")
            records.write_bytes(text * math.ceil(LEAST_BYTES / len(text)))
            datasets[schema.parent.name] = (schema, records)
        report_calls(datasets, arguments.rounds)
        report_structs(datasets, arguments.rounds)
        if arguments.spark_rows:
            report_spark(Path(scratch), arguments.spark_rows, arguments.spark_rounds)


def make_orders(count: int, invalid_share: float) -> Iterator[str]:
    chance = random.Random(1)
    for number in range(count):
        items = [
            {"sku": f"sku-{sku}", "quantity": sku % 9 + 1, "price": sku / 100}
            for sku in chance.sample(range(10_000), chance.randint(1, 8))
        ]
        card = {"method": "card", "last4": f"{number % 10_000:04}"}
        order = {
            "id": f"ord-{number:06}",
            "status": "lost" if chance.random() < invalid_share else "paid",
            "items": items,
            "payment": chance.choice([card, {"method": "invoice", "days": 30}]),
        }
        yield json.dumps(order, separators=(",", ":"))


def timed(count_valid: Callable[[], int]) -> Pass:
    def run() -> tuple[float, int]:
        start = time.perf_counter()
        valid = count_valid()
        return time.perf_counter() - start, valid

    return run


def fastest(passes: Mapping[str, Pass], rounds: int, repeats: int) -> dict[str, float]:
    """Each contender's best time. They take turns, so that a slow spell hits all alike."""
    counts = {name: run()[1] for name, run in passes.items()}
    if len(set(counts.values())) > 1:
        sys.exit(f"the contenders disagree on how many records are valid: {counts}")
    best = dict.fromkeys(passes, float("inf"))
    for _ in range(rounds):
        for name, run in passes.items():
            best[name] = min(best[name], *(run()[0] for _ in range(repeats)))
    return best


def report_calls(datasets: Mapping[str, tuple[Path, Path]], rounds: int) -> None:
    program = build_rust_rate()
    print("MB/s, then Tapeline's speed over jsonschema-rs's on text and dicts, and Arrow over Rust")
    print(f"{'':24}" + "".join(f"{head:>11}" for head in (*RATES, *RATIOS)))
    rows = []
    for name, (schema, records) in datasets.items():
        rates = measure_calls(program, schema, records, rounds)
        rows.append(rates | ratios(rates))
        print_row(name, rows[-1])
    means = {head: statistics.geometric_mean(row[head] for row in rows) for head in rows[0]}
    print_row("geometric mean", means)
    for head, target in TARGETS.items():
        print_outcome(head, means[head], target)


def print_outcome(head: str, ratio: float, target: float) -> None:
    print(f"{head}: {ratio:.2f}, target {target:.2f}: {'met' if ratio >= target else 'MISSED'}")


def ratios(rates: Mapping[str, float]) -> dict[str, float]:
    return {
        "per call": rates["tapeline"] / max(rates["jsontext"], rates["orjson"]),
        "dicts/rs": rates["dicts"] / rates["rs-dicts"],
        "arrow/rust": rates["arrow"] / rates["rust"],
    }


def print_row(name: str, row: Mapping[str, float]) -> None:
    cells = [f"{row[head]:11.0f}" for head in RATES] + [f"{row[head]:11.2f}" for head in RATIOS]
    print(f"{name:24}", *cells, sep="", flush=True)


def build_rust_rate() -> str:
    target = ["--package=tapeline-bench", "--bin=rust-rate"]
    command = ["cargo", "build", "--release", *target, "--message-format=json"]
    root = PACKAGE.parent
    messages = subprocess.run(command, cwd=root, stdout=subprocess.PIPE, check=True).stdout
    built: list[str] = [json.loads(line).get("executable") for line in messages.splitlines()]
    return next(filter(None, built))


def measure_calls(program: str, schema: Path, path: Path, rounds: int) -> dict[str, float]:
    records = [line for line in path.read_bytes().splitlines() if line]
    objects = [orjson.loads(record) for record in records]
    column = pyarrow.array(records, pyarrow.string())
    ours = tapeline.Schema.from_file(schema)
    on_text = jsonschema_rs.JsonTextValidator(schema.read_text(), validate_formats=False)
    on_objects = jsonschema_rs.validator_for(schema.read_text(), validate_formats=False)
    pipe = subprocess.PIPE
    with subprocess.Popen([program, schema, path], stdin=pipe, stdout=pipe, bufsize=0) as rust:

        def rust_pass() -> tuple[float, int]:
            assert rust.stdin
            assert rust.stdout
            rust.stdin.write(b"\n")
            seconds, valid = rust.stdout.readline().split()
            return float(seconds), int(valid)

        passes = {
            "tapeline": timed(lambda: sum(map(ours.is_valid, records))),
            "jsontext": timed(lambda: sum(map(on_text.is_valid, records))),
            "orjson": timed(lambda: sum(map(on_objects.is_valid, map(orjson.loads, records)))),
            "dicts": timed(lambda: sum(map(ours.is_valid_object, objects))),
            "rs-dicts": timed(lambda: sum(map(on_objects.is_valid, objects))),
            "arrow": timed(lambda: ours.is_valid_arrow(column).true_count),
            "rust": rust_pass,
        }
        best = fastest(passes, rounds, repeats=3)
    megabytes = sum(map(len, records)) / 1e6
    return {name: megabytes / seconds for name, seconds in best.items()}


def report_structs(datasets: Mapping[str, tuple[Path, Path]], rounds: int) -> None:
    print("\nMilliseconds for a struct column: in place, and by way of Polars' json_encode")
    print(f"{'':24}{'struct':>11}{'as JSON':>11}{'ratio':>11}")
    gains = []
    for name, (schema, records) in datasets.items():
        column = struct_column(records)
        if column is None:
            print(f"{name:24} has no struct type")
            continue
        best = measure_struct(tapeline.Schema.from_file(schema), column, rounds)
        gains.append(best["as JSON"] / best["struct"])
        print(
            f"{name:24}{best['struct'] * 1e3:11.2f}{best['as JSON'] * 1e3:11.2f}{gains[-1]:11.2f}"
        )
    print_outcome(
        f"struct/JSON, {len(gains)} datasets", statistics.geometric_mean(gains), STRUCT_TARGET
    )


def struct_column(path: Path) -> polars.Series | None:
    """None unless the records are objects, with one type in each place."""
    try:
        column = pyarrow.array(
            orjson.loads(line) for line in path.read_bytes().splitlines() if line
        )
    except (pyarrow.ArrowException, OverflowError):
        return None
    is_fit = pyarrow.types.is_struct(column.type) and count_fields(column.type) <= MOST_FIELDS
    return polars.Series(column) if is_fit else None


def count_fields(kind: pyarrow.DataType) -> int:
    return sum(1 + count_fields(kind.field(index).type) for index in range(kind.num_fields))


def measure_struct(schema: tapeline.Schema, column: polars.Series, rounds: int) -> dict[str, float]:
    """Polars writes null fields, so both sides read them as null, and check the same records."""
    passes = {
        "struct": timed(lambda: schema.is_valid_arrow(column, null_fields="null").sum()),
        "as JSON": timed(lambda: schema.is_valid_arrow(column.struct.json_encode()).sum()),
    }
    return fastest(passes, rounds, repeats=3)


def report_spark(scratch: Path, rows: int, rounds: int) -> None:
    import pyarrow.parquet
    from pyspark.sql import SparkSession

    os.environ.update(
        SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_HOSTNAME="localhost", PYSPARK_PYTHON=sys.executable
    )
    half = pyarrow.table({"body": list(make_orders(rows // 2, invalid_share=0.01))})
    (scratch / "table").mkdir()
    for part in "ab":
        pyarrow.parquet.write_table(half, scratch / f"table/{part}.parquet", row_group_size=50_000)
    spark = (
        SparkSession.builder.master("local-cluster[2,1,1024]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .getOrCreate()
    )
    try:
        jobs = spark_jobs(spark.read.parquet(str(scratch / "table")))
        best = fastest(jobs, rounds, repeats=1)
    finally:
        spark.stop()
    print(f"\nSpark, {2 * len(half):,} orders, {2 * half.nbytes / 1e6:.0f} MB")
    for name, seconds in best.items():
        print(f"{name:44}{seconds:7.2f} s{2 * len(half) / seconds:12,.0f} rows/s")


def spark_jobs(frame: Any) -> dict[str, Pass]:
    """Each job counts the valid rows. The peer's jobs find no errors, which `validate` does."""
    from pyspark.sql.functions import udf
    from pyspark.sql.pandas.functions import arrow_udf

    import tapeline.spark

    schema, text = tapeline.Schema.from_file(ORDER_SCHEMA), ORDER_SCHEMA.read_text()
    # Filled on the worker, once for each task.
    compiled: list[Any] = []

    def peer() -> Any:
        if not compiled:
            compiled.append(jsonschema_rs.JsonTextValidator(text, validate_formats=False).is_valid)
        return compiled[0]

    def check_batch(bodies: pyarrow.Array) -> pyarrow.Array:
        return pyarrow.array(map(peer(), bodies.cast(pyarrow.binary()).to_pylist()), "bool")

    by_row = udf(lambda body: peer()(body), "boolean")
    by_batch = arrow_udf(check_batch, "boolean")  # type: ignore[call-overload]
    frames = {
        "tapeline.spark.validate": tapeline.spark.validate(frame, schema, "body").where("valid"),
        "tapeline.spark.split, accepted": tapeline.spark.split(frame, schema, "body").accepted,
        "jsonschema-rs in a udf": frame.where(by_row("body")),
        "jsonschema-rs in an arrow_udf": frame.where(by_batch("body")),
    }
    return {name: timed(one.count) for name, one in frames.items()}


if __name__ == "__main__":
    main()
