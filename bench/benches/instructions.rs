//! Instruction counts for each stage, which `.ci/instructions` holds to their limits.
//!
//! Each function returns what it was given, so that dropping it is not counted.

#![expect(missing_docs, reason = "the macros of iai-callgrind make public modules")]

use iai_callgrind::{
    Callgrind, LibraryBenchmarkConfig, library_benchmark, library_benchmark_group, main,
};
use simd_json::Tape;
use tapeline::{Limits, Validator};
use tapeline_bench::{Dataset, Workload};
use tapeline_vm::Scanner;

const BYTES: usize = 100_000;

struct Fixture {
    dataset: Dataset,
    tapes: Vec<Tape<'static>>,
    scanner: Scanner,
    validator: Validator,
}

impl Fixture {
    fn scan(&mut self) {
        let depth = Limits::default().depth();
        assert!(self.dataset.records().all(|record| self.scanner.scan(record, depth).is_ok()));
    }

    fn run(&mut self) {
        let verdicts = self.tapes.iter().map(|tape| self.validator.is_valid_tape(tape));
        assert!(verdicts.eq(self.dataset.verdicts().iter().copied()));
    }

    fn end_to_end(&mut self) {
        let verdicts = self.dataset.records().map(|record| self.validator.is_valid(record));
        assert!(verdicts.eq(self.dataset.verdicts().iter().copied()));
    }

    fn compile(&mut self) {
        self.dataset.compile().expect("workload schemas compile");
    }
}

/// A fixture that has been through every stage once, so that its buffers and caches are warm.
fn warm(workload: Workload) -> Fixture {
    let dataset = workload.generate(BYTES);
    let tapes = dataset.tapes(Box::leak(Box::default())).expect("workloads are JSON");
    let validator = dataset.compile().expect("workload schemas compile").validator();
    let mut fixture = Fixture { dataset, tapes, scanner: Scanner::new(), validator };
    fixture.scan();
    fixture.run();
    fixture.end_to_end();
    fixture
}

macro_rules! stages {
    ($($stage:ident),*) => {
        $(
            #[library_benchmark(setup = warm)]
            #[bench::events(Workload::Events)]
            #[bench::wide_rows(Workload::WideRows)]
            #[bench::numbers(Workload::Numbers)]
            #[bench::escapes(Workload::Escapes)]
            #[bench::non_ascii(Workload::NonAscii)]
            #[bench::pretty(Workload::Pretty)]
            #[bench::half_invalid(Workload::HalfInvalid)]
            fn $stage(mut fixture: Fixture) -> Fixture {
                fixture.$stage();
                fixture
            }
        )*
        library_benchmark_group!(name = stages; benchmarks = $($stage),*);
    };
}

stages!(scan, run, end_to_end, compile);

main!(
    config = LibraryBenchmarkConfig::default().tool(Callgrind::with_args(["--cache-sim=no"]));
    library_benchmark_groups = stages
);
