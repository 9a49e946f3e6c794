//! String formats: every one that JSON Schema defines, from draft 4 to 2020-12.

pub mod base64;
mod bytes;
mod common;
mod email;
mod hostname;
mod idn;
mod ip;
mod pointer;
mod predicate;
mod sample;
#[cfg(test)]
mod tests;
mod time;
mod uri;
mod uuid;

use std::sync::Arc;

use fastrand::Rng;
use tapeline_vm::TextTest;
use tapeline_vm::ascii::BlockTest;

pub use self::predicate::predicate;
pub use self::sample::letters;
use crate::names::Draft::{self, Draft4, Draft6, Draft7, Draft2019_09, Draft2020_12};
use crate::pattern;

/// A built-in format.
#[derive(Clone, Copy, Debug)]
pub struct Standard {
    /// Its name in JSON Schema.
    pub name: &'static str,
    pub test: fn(&str) -> bool,
    text_test: fn() -> Arc<dyn TextTest>,
}

impl Standard {
    /// The test as the machine calls it, with no function pointer in between.
    pub fn text_test(&self) -> Arc<dyn TextTest> {
        (self.text_test)()
    }
}

struct Definition {
    format: Standard,
    /// The draft that gave the name this meaning.
    since: Draft,
    sample: fn(&mut Rng) -> String,
}

/// Each row has a name, its draft, its test, and a maker of valid values.
macro_rules! definitions {
    ($(($name:literal, $since:expr, $test:expr, $sample:expr),)*) => {
        &[$(Definition {
            format: Standard { name: $name, test: $test, text_test: || predicate($name, $test) },
            since: $since,
            sample: $sample,
        }),*]
    };
}

/// A test that tries a common form before the grammar.
macro_rules! either {
    ($form:ident, $grammar:path) => {
        |text: &str| common::Either(common::$form, $grammar).test(text)
    };
}

/// Where a name has two meanings, the later comes first.
const DEFINITIONS: &[Definition] = definitions![
    ("date", Draft7, time::is_date, sample::date),
    ("date-time", Draft4, time::is_date_time, sample::date_time),
    ("duration", Draft2019_09, time::is_duration, sample::duration),
    ("email", Draft4, either!(ShortEmail, email::is_email), sample::email),
    ("hostname", Draft7, either!(ShortHostname, hostname::is_hostname), sample::hostname),
    ("hostname", Draft4, either!(ShortHostname, hostname::is_plain_hostname), sample::hostname),
    ("idn-email", Draft7, either!(ShortEmail, email::is_idn_email), sample::idn_email),
    (
        "idn-hostname",
        Draft7,
        either!(ShortHostname, hostname::is_idn_hostname),
        sample::idn_hostname
    ),
    ("ipv4", Draft4, ip::is_ipv4, sample::ipv4),
    ("ipv6", Draft4, ip::is_ipv6, sample::ipv6),
    ("iri", Draft7, either!(WebUri, uri::is_iri), sample::iri),
    ("iri-reference", Draft7, either!(WebUri, uri::is_iri_reference), sample::iri_reference),
    ("json-pointer", Draft6, pointer::is_pointer, sample::pointer),
    ("regex", Draft7, pattern::is_well_formed, sample::regex),
    ("relative-json-pointer", Draft2020_12, pointer::is_shifting, sample::relative_pointer),
    ("relative-json-pointer", Draft7, pointer::is_relative, sample::relative_pointer),
    ("time", Draft7, time::is_time, sample::time),
    ("uri", Draft4, either!(WebUri, uri::is_uri), sample::uri),
    ("uri-reference", Draft6, either!(WebUri, uri::is_uri_reference), sample::uri_reference),
    ("uri-template", Draft6, either!(SimpleTemplate, uri::is_template), sample::uri_template),
    ("uuid", Draft2019_09, uuid::is_uuid, sample::uuid),
];

/// Wherever a name has two meanings, they differ on one of these.
pub const DRAFT_WITNESSES: [&str; 2] = ["xn--a", "0+1"];

/// The format that JSON Schema 2020-12 calls `name`.
pub fn standard(name: &str) -> Option<Standard> {
    in_draft(name, Draft2020_12)
}

/// The format that `draft` calls `name`.
pub fn in_draft(name: &str, draft: Draft) -> Option<Standard> {
    definition(name, draft).map(|definition| definition.format)
}

/// The names that [`standard`] knows, in alphabetical order.
pub fn names() -> impl Iterator<Item = &'static str> {
    DEFINITIONS
        .chunk_by(|a, b| a.format.name == b.format.name)
        .map(|meanings| meanings[0].format.name)
}

/// A random value of the format `name`, valid in every draft that has it.
pub fn sample(name: &str, rng: &mut Rng) -> Option<String> {
    definition(name, Draft2020_12).map(|definition| (definition.sample)(rng))
}

fn definition(name: &str, draft: Draft) -> Option<&'static Definition> {
    DEFINITIONS.iter().find(|known| known.format.name == name && known.since <= draft)
}
