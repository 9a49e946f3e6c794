//! Replays each target's seeds, without a fuzzer or a sanitizer.

use std::fs;
use std::path::Path;

use tapeline_fuzz::{binary, bytecode, differential, framing, notations, predicted, scanner};

fn replay(target: &str, check: fn(&[u8])) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("seeds").join(target);
    let seeds: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!seeds.is_empty());
    for seed in seeds {
        println!("{}", seed.display());
        check(&fs::read(seed).unwrap());
    }
}

/// Where the bytes are only choices, any are as good as a seed.
fn roll(count: u64, check: fn(&[u8])) {
    for seed in 0..count {
        let mut input = [0; 600];
        fastrand::Rng::with_seed(seed).fill(&mut input);
        println!("random seed {seed}");
        check(&input);
    }
}

#[test]
fn scanner() {
    replay("scanner", scanner::check);
}

#[test]
fn notations() {
    replay("notations", notations::check);
}

#[test]
fn differential() {
    replay("differential", differential::check);
    roll(300, differential::check);
}

#[test]
fn bytecode() {
    replay("bytecode", bytecode::check);
    roll(3000, bytecode::check);
}

#[test]
fn predicted() {
    replay("predicted", predicted::check);
}

#[test]
fn binary() {
    replay("binary", binary::check);
    roll(100, binary::check);
}

#[test]
fn framing() {
    replay("framing", framing::check);
}
