//! Plausible values of varying length, so that no branch is easier to predict than in real data.

use std::ops::RangeInclusive;

use fastrand::Rng;
use serde_json::Value;

const WORDS: &str = "a the of to and in for with order payment customer request failed was not \
    warehouse delivery account updated pending review service connection after timeout retry \
    available configuration item shipped invoice balance region primary scheduled is by from";

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

pub fn list<T>(
    rng: &mut Rng,
    count: RangeInclusive<usize>,
    mut make: impl FnMut(&mut Rng) -> T,
) -> Vec<T> {
    (0..rng.usize(count)).map(|_| make(rng)).collect()
}

/// Words drawn from `vocabulary`, which spaces divide.
pub fn phrase(rng: &mut Rng, vocabulary: &str, count: RangeInclusive<usize>) -> String {
    let words: Vec<_> = vocabulary.split(' ').collect();
    list(rng, count, |rng| pick(rng, &words)).join(" ")
}

pub fn words(rng: &mut Rng, count: RangeInclusive<usize>) -> String {
    phrase(rng, WORDS, count)
}

pub fn slug(rng: &mut Rng) -> String {
    words(rng, 1..=3).replace(' ', "-")
}

pub fn labels(rng: &mut Rng) -> Value {
    list(rng, 1..=5, |rng| (slug(rng), slug(rng))).into_iter().collect()
}

pub fn uuid(rng: &mut Rng) -> String {
    let (time, middle, version) = (rng.u32(..), rng.u16(..), rng.u16(0x4000..0x5000));
    let (variant, node) = (rng.u16(0x8000..0xc000), rng.u64(..1 << 48));
    format!("{time:08x}-{middle:04x}-{version:04x}-{variant:04x}-{node:012x}")
}

pub fn date_time(rng: &mut Rng) -> String {
    let (year, month, day) = (rng.u32(2019..2027), rng.u32(1..=12), rng.u32(1..=28));
    let (hour, minute, second) = (rng.u32(..24), rng.u32(..60), rng.u32(..60));
    let fraction = if rng.bool() { format!(".{:03}", rng.u32(..1000)) } else { String::new() };
    let zone = pick(rng, &["Z", "Z", "Z", "+02:00", "-07:00"]);
    format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{fraction}{zone}")
}

/// A whole number of one to `digits` digits.
pub fn count(rng: &mut Rng, digits: u32) -> u64 {
    let limit = 10u64.pow(rng.u32(1..=digits));
    rng.u64(..limit)
}

/// A number below `limit` with at most `places` decimal places.
pub fn decimal(rng: &mut Rng, limit: u32, places: u32) -> f64 {
    let scale = 10u32.pow(places);
    f64::from(rng.u32(..limit * scale)) / f64::from(scale)
}
