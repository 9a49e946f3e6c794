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
import pyarrow

import tapeline

PACKAGE = Path(__file__).resolve().parents[1]
ORDER_SCHEMA = PACKAGE.parent / "examples/order.schema.json"
# Smaller datasets are repeated to this size, which is about that of one of Spark's batches.
LEAST_BYTES = 2_000_000

RATES = ("tapeline", "jsontext", "orjson", "dicts", "rs-dicts", "arrow", "rust")
RATIOS = ("per call", "dicts/rs", "arrow/rust")
TARGETS = {"per call": 2, "arrow/rust": 0.85}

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
        outcome = "met" if means[head] >= target else "MISSED"
        print(f"{head}: {means[head]:.2f}, target {target}: {outcome}")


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
    command = ["cargo", "build", "--release", "--example=rust-rate", "--message-format=json"]
    messages = subprocess.run(command, cwd=PACKAGE, stdout=subprocess.PIPE, check=True).stdout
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
