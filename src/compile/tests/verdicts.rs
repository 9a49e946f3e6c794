//! Whichever passes run, on whichever tape, the verdict is that of the unoptimized program.

use fastrand::Rng;
use tapeline_vm::{Machine, Program, Scanner, Work};

use super::program;
use super::random::Random;
use crate::Schema;
use crate::compile::passes::Passes;

/// `TAPELINE_SEEDS` runs more.
const SEEDS: u64 = 150;
const RECORDS: usize = 30;

/// On each tape, and with every call remembered.
fn verdicts(program: &Program, record: &str) -> [bool; 3] {
    let (mut machine, mut scanner, mut bytes) =
        (Machine::default(), Scanner::new(), record.as_bytes().to_vec());
    scanner.scan(record.as_bytes(), 64).unwrap();
    let tape = simd_json::to_tape(&mut bytes).unwrap();
    [
        machine.verdict(program, &mut scanner, 1).unwrap(),
        machine.verdict_on_nodes(program, &tape.0, 1).unwrap(),
        {
            scanner.resolve_repeats();
            machine.run(program, 0, scanner.root(), &mut Work::new(1 << 20).low_after(0)).unwrap()
        },
    ]
}

#[test]
fn no_pass_changes_a_verdict() {
    compare(Random::document);
}

#[test]
fn no_sieve_changes_a_verdict() {
    let listings = compare(Random::union_document);
    let sifted = listings.iter().filter(|listing| listing.contains("  sieve ")).count();
    assert!(sifted > listings.len() / 2, "only {sifted} schemas have a sieve");
}

/// Checks random records against schemas from `document`, and gives the listing of each, fully optimized.
fn compare(document: fn(&mut Random) -> serde_json::Value) -> Vec<String> {
    let mut listings = Vec::new();
    let seeds = std::env::var("TAPELINE_SEEDS").map_or(SEEDS, |count| count.parse().unwrap());
    let mut counts = [0; 2];
    for seed in 0..seeds {
        let mut random = Random(Rng::with_seed(seed));
        let document = document(&mut random);
        let schema = Schema::compile(&document.to_string()).unwrap();
        let plain = program(&schema, Passes::NONE);
        let optimized = [Passes::ALL, Passes(random.0.u16(..))]
            .map(|passes| (passes, program(&schema, passes)));
        listings.push(optimized[0].1.to_string());
        let (peer, mut validator) =
            (jsonschema::validator_for(&document).unwrap(), schema.validator());
        for _ in 0..RECORDS {
            let record = random.record(3);
            let expected = peer.is_valid(&serde_json::from_str(&record).unwrap());
            assert_eq!(
                verdicts(&plain, &record),
                [expected; 3],
                "seed {seed}, against the peer\n{document}\n{record}"
            );
            for (passes, program) in &optimized {
                assert_eq!(
                    verdicts(program, &record),
                    [expected; 3],
                    "seed {seed}, {passes:?}\n{document}\n{record}\n{program}"
                );
            }
            assert_eq!(validator.validate(record.as_bytes()).is_ok(), expected);
            counts[usize::from(expected)] += 1;
        }
    }
    assert!(
        counts.iter().all(|&count| count > seeds as usize * RECORDS / 5),
        "too one-sided: {counts:?}"
    );
    listings
}
