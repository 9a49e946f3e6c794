//! The message for a string that is not in a format: the shape that is wanted, and what is lacking.

use std::fmt::Write;

use tapeline_ir::FormatId;
use tapeline_ir::format::{self, Standard};
use tapeline_ir::wording::Escaped;

use super::message::Context;

impl Context<'_, '_> {
    pub(super) fn format(&self, id: FormatId) -> String {
        let format = &self.schema.ir()[id];
        let text = self.raw.value.as_str().unwrap_or_default();
        let mut message = format!("must be a valid {}", Escaped(format.name));
        let Some(standard) = format::standard(format.name).filter(|_| format.is_standard) else {
            let custom = self.schema.options.front_end.extensions.formats.get(format.name);
            let own = custom.and_then(|custom| custom.message(&text));
            return own.map_or(message, |own| Escaped(&own).to_string());
        };
        if let Some(shape) = shape(standard.name) {
            _ = write!(message, " ({shape})");
        }
        if let Some(fault) = fault(standard, &text) {
            _ = write!(message, ", but {fault}");
        }
        message
    }
}

fn shape(name: &str) -> Option<&'static str> {
    Some(match name {
        "date" => "YYYY-MM-DD",
        "date-time" => "YYYY-MM-DDThh:mm:ss, then Z or an offset like +01:00",
        "time" => "hh:mm:ss, then Z or an offset like +01:00",
        "duration" => "whole numbers with units, like P3D, PT1H30M or P2W",
        "email" | "idn-email" => "name@example.com",
        "hostname" => "ASCII letters, digits and hyphens between dots, like api.example.com",
        "idn-hostname" => "letters, digits and hyphens between dots, like api.example.com",
        "ipv4" => "four numbers from 0 to 255 without leading zeros, like 192.0.2.1",
        "ipv6" => "groups of hexadecimal digits between colons, like 2001:db8::1",
        "uri" | "iri" => "with a scheme, like https://example.com/a",
        "uri-reference" | "iri-reference" => "like https://example.com/a or ../a",
        "uri-template" => "with names in paired braces, like /users/{id}",
        "json-pointer" => "a slash before each key, like /a/0, with ~0 for ~ and ~1 for /",
        "relative-json-pointer" => "a number of levels, then a pointer or #, like 1/a",
        "regex" => "in the syntax of JavaScript with the u flag",
        "uuid" => "32 hexadecimal digits, grouped 8-4-4-4-12 by hyphens",
        _ => return None,
    })
}

/// What is wrong with `text`, if it is a common mistake. The words repeat no part of it.
fn fault(format: Standard, text: &str) -> Option<&'static str> {
    const LONGEST: usize = 2048;
    if text.len() > LONGEST {
        return None;
    }
    let passes = |mended: &str| (format.test)(mended);
    let passes_with = |end: &str| passes(&[text, end].concat());
    let is_uri = matches!(format.name, "uri" | "iri" | "uri-reference" | "iri-reference");
    Some(match format.name {
        _ if text.is_empty() => "is empty",
        _ if text.trim() != text && passes(text.trim()) => "has white space around it",
        "date-time" | "time" if passes_with("Z") => "lacks a time zone",
        "date-time" | "time" if passes_with(":00Z") => "lacks seconds and a time zone",
        "date-time" if passes_with("T00:00:00Z") => "lacks a time of day",
        "date-time" if text.as_bytes().get(10) == Some(&b' ') => "has a space in place of the T",
        "date" if text.get(..10).is_some_and(passes) => "goes on after the day",
        "date" | "date-time" if names_no_day(text) => "the calendar has no such day",
        "email" | "idn-email" if !text.contains('@') => "lacks an @",
        "hostname" | "idn-hostname" if text.contains("://") => "has a scheme",
        "hostname" | "idn-hostname" | "ipv4" if has_port(text, passes) => "has a port",
        "ipv4" | "ipv6" if text.split_once('/').is_some_and(|parts| passes(parts.0)) => {
            "has a prefix length"
        }
        "uri" | "iri" if passes(&["x:", text].concat()) => "lacks a scheme",
        _ if is_uri && text.contains(' ') => "has a space, which must be written as %20",
        "uri" | "uri-reference" if !text.is_ascii() => {
            "has characters outside ASCII, which must be percent-encoded"
        }
        "json-pointer" if !text.starts_with('/') => "lacks the first slash",
        _ => return None,
    })
}

/// Whether `text` starts with digits in the shape of a date that is none.
fn names_no_day(text: &str) -> bool {
    let fits = |(index, byte): (usize, u8)| match index {
        4 | 7 => byte == b'-',
        _ => byte.is_ascii_digit(),
    };
    (text.get(..10).zip(format::standard("date")))
        .is_some_and(|(day, date)| day.bytes().enumerate().all(fits) && !(date.test)(day))
}

fn has_port(text: &str, is_host: impl Fn(&str) -> bool) -> bool {
    text.rsplit_once(':').is_some_and(|(host, port)| port.parse::<u16>().is_ok() && is_host(host))
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_standard_format_has_a_shape() {
        assert_eq!(super::format::names().find(|name| super::shape(name).is_none()), None);
    }
}
