//! Instruction counts for each stage, which `.ci/instructions` holds to their limits.
//!
//! Under Callgrind, each call of `measured` is one count, and each line of the output names one.

use std::hint::black_box;

use simd_json::Tape;
use tapeline::{Limits, Validator};
use tapeline_bench::{Dataset, Workload};
use tapeline_vm::Scanner;

const BYTES: usize = 100_000;

type Stage = fn(&mut Fixture);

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

#[inline(never)]
fn measured(stage: Stage, fixture: &mut Fixture) {
    black_box(stage)(fixture);
    // A tail call would hide the return, at which Callgrind stops counting.
    black_box(fixture);
}

fn main() {
    use Workload::*;
    let stages: [(&str, Stage); 4] = [
        ("scan", Fixture::scan),
        ("run", Fixture::run),
        ("end_to_end", Fixture::end_to_end),
        ("compile", Fixture::compile),
    ];
    for workload in [Events, WideRows, Numbers, Escapes, NonAscii, Pretty, HalfInvalid] {
        let mut fixture = warm(workload);
        for (name, stage) in stages {
            measured(stage, &mut fixture);
            println!("{name}.{}", workload.name().replace('-', "_"));
        }
    }
}
