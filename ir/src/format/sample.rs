//! Random valid values of each format. Host names are under domains reserved for examples.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::RangeInclusive;

use fastrand::Rng;

const DOMAINS: &[&str] = &["example.com", "example.org", "example.net", "example", "test"];
const FOREIGN_WORDS: &[&str] = &["café", "größe", "mañana", "δοκιμή", "пример", "例え", "시험"];

pub(super) fn date(rng: &mut Rng) -> String {
    let month = rng.u8(1..=12);
    let day = rng.u8(1..=if month == 2 { 28 } else { 30 });
    format!("{}-{month:02}-{day:02}", rng.u16(1970..2070))
}

pub(super) fn time(rng: &mut Rng) -> String {
    let fraction = sometimes(rng, |rng| format!(".{:03}", rng.u16(..1000)));
    let zone = match rng.bool() {
        true => "Z".to_owned(),
        false => {
            format!("{}{:02}:{}", pick(rng, &["+", "-"]), rng.u8(1..12), pick(rng, &["00", "30"]))
        }
    };
    format!("{:02}:{:02}:{:02}{fraction}{zone}", rng.u8(..24), rng.u8(..60), rng.u8(..60))
}

pub(super) fn date_time(rng: &mut Rng) -> String {
    format!("{}T{}", date(rng), time(rng))
}

pub(super) fn duration(rng: &mut Rng) -> String {
    let shape =
        pick(rng, &["D", "W", "M", "YM", "YMD", "TS", "TM", "THM", "THMS", "DTH", "YMDTHMS"]);
    let amount =
        |unit| if unit == 'T' { "T".to_owned() } else { format!("{}{unit}", rng.u8(..60)) };
    format!("P{}", shape.chars().map(amount).collect::<String>())
}

pub(super) fn email(rng: &mut Rng) -> String {
    let more = sometimes(rng, |rng| format!("{}{}", pick(rng, &[".", "_", "+", "-"]), word(rng)));
    format!("{}{more}@{}", word(rng), hostname(rng))
}

pub(super) fn idn_email(rng: &mut Rng) -> String {
    format!("{}@{}", any_word(rng), idn_hostname(rng))
}

pub(super) fn hostname(rng: &mut Rng) -> String {
    let number = sometimes(rng, |rng| format!("-{}", rng.u8(..)));
    format!("{}{number}.{}", word(rng), pick(rng, DOMAINS))
}

pub(super) fn idn_hostname(rng: &mut Rng) -> String {
    format!("{}.{}", any_word(rng), hostname(rng))
}

pub(super) fn ipv4(rng: &mut Rng) -> String {
    Ipv4Addr::from_bits(rng.u32(..)).to_string()
}

pub(super) fn ipv6(rng: &mut Rng) -> String {
    let suffix = rng.u128(..) >> rng.u32(32..128);
    Ipv6Addr::from_bits((0x2001_0DB8 << 96) | suffix).to_string()
}

pub(super) fn uri(rng: &mut Rng) -> String {
    let scheme = pick(rng, &["https", "https", "http", "ftp", "wss"]);
    format!("{scheme}://{}{}", hostname(rng), path_onwards(rng, word))
}

pub(super) fn iri(rng: &mut Rng) -> String {
    format!("https://{}{}", idn_hostname(rng), path_onwards(rng, any_word))
}

pub(super) fn uri_reference(rng: &mut Rng) -> String {
    if rng.bool() { uri(rng) } else { path_onwards(rng, word) }
}

pub(super) fn iri_reference(rng: &mut Rng) -> String {
    if rng.bool() { iri(rng) } else { path_onwards(rng, any_word) }
}

pub(super) fn uri_template(rng: &mut Rng) -> String {
    let operator = pick(rng, &["", "", "+", "/", "?", "#"]);
    let modifier = pick(rng, &["", "", "*", ":3"]);
    format!("https://{}/{}{{{operator}{}{modifier}}}", hostname(rng), word(rng), word(rng))
}

pub(super) fn pointer(rng: &mut Rng) -> String {
    segments(rng, 0..=4, |rng| match rng.u8(..8) {
        0 | 1 => rng.u8(..20).to_string(),
        2 => format!("{}~{}{}", word(rng), rng.u8(..2), word(rng)),
        _ => word(rng),
    })
}

pub(super) fn relative_pointer(rng: &mut Rng) -> String {
    let destination = if rng.u8(..5) == 0 { "#".to_owned() } else { pointer(rng) };
    format!("{}{destination}", rng.u8(..5))
}

pub(super) fn regex(rng: &mut Rng) -> String {
    let class = pick(rng, &["[a-z]", "[A-Z0-9]", r"\d", r"\w", "."]);
    let count = pick(rng, &["", "+", "*", "?", "{2,4}"]);
    format!("{}{}{class}{count}{}", pick(rng, &["^", ""]), word(rng), pick(rng, &["$", ""]))
}

/// Version 4.
pub(super) fn uuid(rng: &mut Rng) -> String {
    let (time, node) = (rng.u32(..), rng.u64(..1 << 48));
    let (middle, version, variant) =
        (rng.u16(..), rng.u16(0x4000..0x5000), rng.u16(0x8000..0xC000));
    format!("{time:08x}-{middle:04x}-{version:04x}-{variant:04x}-{node:012x}")
}

fn path_onwards(rng: &mut Rng, word: fn(&mut Rng) -> String) -> String {
    let query = sometimes(rng, |rng| format!("?{}={}", word(rng), rng.u8(..)));
    let fragment = sometimes(rng, |rng| format!("#{}", word(rng)));
    format!("{}{query}{fragment}", segments(rng, 1..=3, word))
}

fn segments(rng: &mut Rng, count: RangeInclusive<u8>, segment: fn(&mut Rng) -> String) -> String {
    (0..rng.u8(count)).flat_map(|_| ["/".to_owned(), segment(rng)]).collect()
}

/// A made-up word that can be pronounced.
fn word(rng: &mut Rng) -> String {
    let length = rng.usize(3..8);
    letters(rng, length)
}

/// `length` letters that can be pronounced.
pub fn letters(rng: &mut Rng, length: usize) -> String {
    let letters = [b"bdfgklmnprstvz".as_slice(), b"aeiou"].into_iter().cycle().take(length);
    letters.map(|choices| char::from(pick(rng, choices))).collect()
}

fn any_word(rng: &mut Rng) -> String {
    if rng.bool() { word(rng) } else { pick(rng, FOREIGN_WORDS).to_owned() }
}

fn sometimes(rng: &mut Rng, make: impl FnOnce(&mut Rng) -> String) -> String {
    if rng.u8(..3) == 0 { make(rng) } else { String::new() }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
