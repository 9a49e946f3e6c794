//! Criterion groups for each stage, on the generated workloads.

use std::hint::black_box;

use criterion::{Bencher, Criterion, Throughput};
use tapeline::{Limits, Validator};
use tapeline_bench::{Dataset, Workload};
use tapeline_vm::Scanner;

const BYTES: usize = 1 << 20;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let datasets = Workload::ALL.map(|workload| workload.generate(BYTES));
    let mut group = |name, bytes: fn(&Dataset) -> usize, bench: fn(&mut Bencher<'_>, &Dataset)| {
        let mut group = criterion.benchmark_group(name);
        for dataset in &datasets {
            group.throughput(Throughput::BytesDecimal(bytes(dataset) as u64));
            group.bench_with_input(&dataset.name, dataset, bench);
        }
    };
    group("scan", Dataset::bytes, scan);
    group("run", Dataset::bytes, run);
    group("end_to_end", Dataset::bytes, end_to_end);
    group("compile", |dataset| dataset.schema.len(), compile);
    criterion.final_summary();
}

fn validator(dataset: &Dataset) -> Validator {
    dataset.compile().expect("workload schemas compile").validator()
}

fn scan(bencher: &mut Bencher<'_>, dataset: &Dataset) {
    let (mut scanner, depth) = (Scanner::new(), Limits::default().depth());
    bencher.iter(|| dataset.records().filter(|record| scanner.scan(record, depth).is_ok()).count());
}

fn run(bencher: &mut Bencher<'_>, dataset: &Dataset) {
    let (mut validator, mut storage) = (validator(dataset), Vec::new());
    let tapes = dataset.tapes(&mut storage).expect("workloads are JSON");
    bencher.iter(|| tapes.iter().filter(|tape| validator.is_valid_tape(tape)).count());
}

fn end_to_end(bencher: &mut Bencher<'_>, dataset: &Dataset) {
    let mut validator = validator(dataset);
    bencher.iter(|| dataset.records().filter(|record| validator.is_valid(record)).count());
}

fn compile(bencher: &mut Bencher<'_>, dataset: &Dataset) {
    bencher.iter_with_large_drop(|| validator(black_box(dataset)));
}
