//! What holds for every rejection. serde_json finds the values here, apart from our own scanner.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use tapeline::{ErrorKind, Rejection, Status, ValidationError};

/// How the errors fail to explain an invalid `record`, or to point at what they name.
pub fn fault(rejection: &Rejection, record: &str) -> Option<String> {
    match rejection.status() {
        _ if rejection.errors().is_empty() => Some("there is no error".into()),
        Status::Invalid => rejection.errors().iter().find_map(|error| misplaced(error, record)),
        _ => (rejection.errors().len() > 1).then(|| "there is more than one error".into()),
    }
}

fn misplaced(error: &ValidationError, record: &str) -> Option<String> {
    let fault = |what: &str| Some(format!("{what}: {error}"));
    if *error.kind() == ErrorKind::Unexplained {
        return fault("no reason was found");
    }
    let text = record.trim_start_matches('\u{feff}');
    let (Some(span), Some(value)) = (error.span(), resolve(text, error.instance_location())) else {
        return fault("the error names no value");
    };
    let last_key = error.instance_location().rsplit('/').next().map(unescape);
    let is_key = |span| serde_json::from_str::<String>(&record[span]).ok() == last_key;
    let is_on_key = error.message().starts_with("invalid key ") && is_key(span.clone());
    if !is_on_key && !std::ptr::eq(&record[span.clone()], value) {
        return fault("the span is not the value's");
    }
    if error.key_span().is_some_and(|span| !is_key(span)) {
        return fault("the key's span is not the key's");
    }
    let before = record[..span.start].trim_start_matches('\u{feff}');
    let column = before.rsplit('\n').next().map(|line| line.chars().count() + 1);
    if (error.line(), error.column()) != (Some(before.split('\n').count()), column) {
        return fault("the line and column are not the span's");
    }
    error.branches().flatten().find_map(|error| misplaced(error, record))
}

/// The part of `record` that `pointer` names.
fn resolve<'r>(record: &'r str, pointer: &str) -> Option<&'r str> {
    let root = serde_json::from_str::<&RawValue>(record).ok()?.get();
    pointer.split('/').skip(1).map(unescape).try_fold(root, |value, token| {
        let child = match serde_json::from_str::<Vec<&RawValue>>(value) {
            Ok(elements) => *elements.get(token.parse::<usize>().ok()?)?,
            Err(_) => {
                *serde_json::from_str::<BTreeMap<String, &RawValue>>(value).ok()?.get(&token)?
            }
        };
        Some(child.get())
    })
}

fn unescape(token: &str) -> String {
    token.replace("~1", "/").replace("~0", "~")
}
