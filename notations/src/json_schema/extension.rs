//! The shapes of the keywords that UI Schema and the cell dialect add. All are annotations.

use tapeline_ir::BuildError;
use tapeline_ir::keyword::Keyword;
use tapeline_ir::source::Located;
use tapeline_ir::{Measure, Side, Test};
use tapeline_vm::Number;

use super::object::{Entry, Object};
use crate::Result;

/// The keys of `view` that give a width in a grid of twelve columns.
pub(crate) const VIEW_SIZES: [&str; 5] = ["sizeXs", "sizeSm", "sizeMd", "sizeLg", "sizeXl"];

/// Checks `entry` if it is a keyword of UI Schema.
pub(super) fn ui_keyword(Entry { name, value }: Entry<'_>) -> Option<Result<()>> {
    Some(match name {
        "widget" => value.expect_str().map(drop),
        "hidden" => value.expect_bool().map(drop),
        "t" => value.expect_members().map(drop),
        "tt" | "ttEnum" => text_transform(value),
        "view" => value.expect_members().and_then(|members| {
            members
                .filter(|(key, _)| VIEW_SIZES.contains(key))
                .try_for_each(|(_, size)| width(size))
        }),
        _ => return None,
    })
}

/// Checks `entry` if it is a keyword of the cell dialect.
pub(super) fn cell_keyword(Entry { name, value }: Entry<'_>) -> Option<Result<()>> {
    Some(match name {
        "asCell" | "asStream" => value.expect_bool().map(drop),
        "ifc" => {
            value.expect_members().and_then(|_| value.get("classification").map_or(Ok(()), labels))
        }
        _ => return None,
    })
}

/// In the cell dialect, a node with no rules follows every link below it. A schema with an idle
/// assertion, such as `"uniqueItems": false`, does not, so it gets a rule that all values pass.
pub(super) fn deny_wildcard(object: &mut Object<'_>) {
    if !object.rules.is_empty() {
        return;
    }
    let checks = |name| object.dialect.keyword(name).is_some_and(Keyword::checks);
    if let Some((name, value)) = object.place.schema.members().find(|&(name, _)| checks(name)) {
        let idle = Test::Size { measure: Measure::Elements, side: Side::Min, limit: 0 };
        object.add(idle, Entry { name, value });
    }
}

fn text_transform(value: Located<'_>) -> Result<()> {
    let fits = value.as_bool().is_some() || value.as_str().is_some() || value.as_count() == Some(0);
    if fits { Ok(()) } else { Err(value.mismatch("a boolean, a string or 0")) }
}

fn width(size: Located<'_>) -> Result<()> {
    const EXPECTED: &str = "a size from 1 to 12";
    match size.as_number() {
        Some(number) if (Number::new("1")..=Number::new("12")).contains(&number) => Ok(()),
        Some(number) => {
            Err(BuildError::invalid(size.origin, format!("expected {EXPECTED}, found {number}")))
        }
        None => Err(size.mismatch(EXPECTED)),
    }
}

fn labels(list: Located<'_>) -> Result<()> {
    list.expect_elements()?.try_for_each(|label| label.expect_str().map(drop))
}
