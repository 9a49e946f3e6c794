//! Joins the missing keys of one object, which the text report tells as one entry.

use tapeline_ir::wording::Quoted;

use super::Listed;
use crate::{ErrorKind, ValidationError};

/// Each of `errors` on its own, but for the missing keys of an object, which stand where the first does.
pub(super) fn entries<'r>(errors: &[Listed<'r>]) -> Vec<Vec<Listed<'r>>> {
    let on_one_value = |a: &Listed<'_>, b: &Listed<'_>| {
        a.0 == b.0
            && a.1.instance_location() == b.1.instance_location()
            && a.1.branches().len() == 0
    };
    let mut entries = Vec::<Vec<_>>::with_capacity(errors.len());
    for run in errors.chunk_by(on_one_value) {
        let mut missing = None;
        for &listed in run {
            let index = match key(listed.1) {
                Some(_) => *missing.get_or_insert(entries.len()),
                None => entries.len(),
            };
            match entries.get_mut(index) {
                Some(entry) => entry.push(listed),
                None => entries.push(vec![listed]),
            }
        }
    }
    entries
}

/// The message for several missing keys, and the messages of those about which there is more to say.
pub(super) fn message<'r>(errors: &[Listed<'r>]) -> (String, Vec<&'r str>) {
    let mut keys: Vec<_> =
        errors.iter().filter_map(|it| key(it.1)).map(|key| Quoted(key).to_string()).collect();
    let messages = errors.iter().map(|listed| listed.1.message());
    let remark = |(message, key): (&'r str, &String)| {
        message.split_once(key.as_str()).map_or(message, |parts| parts.1)
    };
    let remarks: Vec<_> = messages.clone().zip(&keys).map(remark).collect();
    let last = keys.pop().unwrap_or_default();
    let message = format!("missing required keys {} and {last}", keys.join(", "));
    // A condition that all the keys share is told once.
    if remarks[0].ends_with(')') && remarks.iter().all(|remark| *remark == remarks[0]) {
        return (message + remarks[0], Vec::new());
    }
    (message, messages.zip(remarks).filter(|it| !it.1.is_empty()).map(|it| it.0).collect())
}

fn key(error: &ValidationError) -> Option<&str> {
    match error.kind() {
        ErrorKind::MissingKey { key, .. } => Some(key),
        _ => None,
    }
}
