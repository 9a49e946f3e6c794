//! One sentence for the tied branches of a union, which says what each would take.

use tapeline_ir::wording::{Escaped, Quoted};

use super::expectation::{alternatives, series};
use crate::explain::{ErrorKind, ValidationError};

/// How many branches the sentence tells, and how many demands of each.
const BRANCHES: usize = 4;
const DEMANDS: usize = 2;

/// What one value must do.
struct Demand<'e> {
    /// Its pointer from the union's value.
    subject: &'e str,
    action: Action<'e>,
}

/// Keys are in quotes.
enum Action<'e> {
    Add(Vec<String>),
    Remove(Vec<String>),
    Be(&'e str),
    /// The words after "must".
    Other(&'e str),
}

/// The message for the union at `here`, given the errors of its tied `branches`, which may be partial.
pub(super) fn summary(branches: &[Vec<ValidationError>], here: &str, is_partial: bool) -> String {
    let demands: Option<Vec<_>> = branches.iter().map(|errors| demands(errors, here)).collect();
    let message = match demands {
        Some(demands) => match about_single_keys(&demands).filter(|_| !is_partial) {
            Some(message) => return message,
            None => either(&demands[..demands.len().min(BRANCHES)]),
        },
        None => first_errors(branches, here),
    };
    match is_partial || branches.len() > BRANCHES {
        true => message + ", or fit another of the alternatives",
        false => message,
    }
}

/// The message for branches that each lack one key, or for two that each forbid one.
fn about_single_keys(branches: &[Vec<Demand<'_>>]) -> Option<String> {
    let (mut missing, mut surplus) = (Vec::new(), Vec::new());
    for demands in branches {
        match demands.as_slice() {
            [Demand { subject: "", action: Action::Add(keys) }] if keys.len() == 1 => {
                missing.push(keys[0].clone());
            }
            [Demand { subject: "", action: Action::Remove(keys) }] => surplus.push(keys),
            _ => return None,
        }
    }
    match (missing.is_empty(), surplus.as_slice()) {
        (false, []) => Some(format!("missing one of the keys {}", alternatives(&missing))),
        (true, [first, second]) if first != second => Some(not_together(second, first)),
        _ => None,
    }
}

/// The message for two groups of quoted keys that exclude each other.
pub(super) fn not_together(first: &[String], second: &[String]) -> String {
    match (first, second) {
        ([first], [second]) => format!("keys {first} and {second} are not allowed together"),
        _ => format!("{} cannot be used together with {}", keys(first), keys(second)),
    }
}

/// `must a, or b` where all demands are on one value, and else `either /x must a, or /y must b`.
fn either(branches: &[Vec<Demand<'_>>]) -> String {
    let mut subjects = branches.iter().flatten().map(|demand| demand.subject);
    let first = subjects.next().unwrap_or_default();
    let is_shared = subjects.all(|subject| subject == first);
    let told = |demand: &Demand<'_>| match demand.subject {
        _ if is_shared => demand.action.words(),
        "" => format!("it must {}", demand.action.words()),
        subject => format!("{} must {}", Escaped(subject), demand.action.words()),
    };
    let branch = |demands: &Vec<Demand<'_>>| {
        let more = demands.len().checked_sub(DEMANDS).filter(|&more| more > 0);
        let told: Vec<_> = demands.iter().take(DEMANDS).map(told).collect();
        told.join(" and ") + &more.map_or(String::new(), |more| format!(" (and {more} more)"))
    };
    let list = branches.iter().map(branch).collect::<Vec<_>>().join(", or ");
    match (is_shared, first) {
        (true, "") => format!("must {list}"),
        (true, subject) => format!("{} must {list}", Escaped(subject)),
        (false, _) => format!("either {list}"),
    }
}

/// For errors that cannot be told as demands, such as those of custom keywords.
fn first_errors(branches: &[Vec<ValidationError>], here: &str) -> String {
    let told = |error: &ValidationError| match error.instance_location.strip_prefix(here) {
        Some("") | None => error.message.clone(),
        Some(below) => format!("{}: {}", Escaped(below), error.message),
    };
    let firsts = branches.iter().take(BRANCHES).filter_map(|errors| errors.first());
    let list = firsts.map(told).collect::<Vec<_>>().join("; for another, ");
    format!("matches none of the alternatives: for one, {list}")
}

/// What would cure `errors`, with the keys to add to one object, or to remove from it, taken together.
fn demands<'e>(errors: &'e [ValidationError], here: &str) -> Option<Vec<Demand<'e>>> {
    let mut demands = Vec::<Demand<'_>>::new();
    for error in errors {
        let Demand { subject, action } = Demand::of(error, here)?;
        let last = demands.last_mut().filter(|last| last.subject == subject);
        match (last.map(|last| &mut last.action), action) {
            (Some(Action::Add(keys)), Action::Add(more))
            | (Some(Action::Remove(keys)), Action::Remove(more)) => keys.extend(more),
            (_, action) => demands.push(Demand { subject, action }),
        }
    }
    Some(demands)
}

impl<'e> Demand<'e> {
    fn of(error: &'e ValidationError, here: &str) -> Option<Self> {
        let subject = error.instance_location.strip_prefix(here)?;
        let action = match &error.kind {
            ErrorKind::MissingKey { key, .. } => Action::Add(vec![Quoted(key).to_string()]),
            ErrorKind::UnexpectedKey { key, .. } => {
                let action = Action::Remove(vec![Quoted(key).to_string()]);
                return Some(Self { subject: subject.rsplit_once('/')?.0, action });
            }
            ErrorKind::Custom => return None,
            _ => Action::of(&error.message)?,
        };
        Some(Self { subject, action })
    }
}

impl<'e> Action<'e> {
    /// What `message` asks for, without what it says was found.
    fn of(message: &'e str) -> Option<Self> {
        const REMARKS: [&str; 4] = [", found ", ", but ", "; did you mean ", "; the key "];
        let end = REMARKS.iter().filter_map(|remark| message.find(remark)).min();
        let message = &message[..end.unwrap_or(message.len())];
        let forbidden = || message.strip_prefix("key ")?.strip_suffix(" is not allowed here");
        (message.strip_prefix("expected ").map(Self::Be))
            .or_else(|| message.strip_prefix("must ").map(Self::Other))
            .or_else(|| Some(Self::Remove(vec![forbidden()?.into()])))
    }

    fn words(&self) -> String {
        match self {
            Self::Add(added) => format!("have {}", keys(added)),
            Self::Remove(removed) => format!("do without {}", keys(removed)),
            Self::Be(values) => format!("be {values}"),
            Self::Other(words) => (*words).into(),
        }
    }
}

fn keys(quoted: &[String]) -> String {
    format!("the key{} {}", if quoted.len() == 1 { "" } else { "s" }, series(quoted, "and"))
}
