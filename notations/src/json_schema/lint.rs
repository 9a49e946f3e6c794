//! Warnings about what a schema says that will not be checked.
//!
//! Real schemas are full of editor hints and harmless leftovers, so a warning needs a keyword that would
//! have checked something.

use foldhash::{HashMap, HashSet};
use tapeline_ir::advice::{Advice, Message};
use tapeline_ir::keyword::{self, Holds, Keyword};
use tapeline_ir::source::{Data, Json, Located, Origin};
use tapeline_ir::wording::{Quoted, closest, did_you_mean, listing, suggestion};
use tapeline_ir::{Types, format};

use super::Reader;
use super::dialect::{Dialect, Flavor};
use super::object::{Entry, Object};
use crate::Result;

#[derive(Default)]
pub(super) struct Lints<'a> {
    /// For each unknown name met, the keyword that it is close to.
    spellings: HashMap<&'a str, Option<&'static str>>,
    /// Unknown keywords whose value looks like a schema, with the place of the key.
    unknown_schemas: Vec<(Entry<'a>, Origin<'a>)>,
    has_told_of_formats: bool,
}

impl<'a> Reader<'_, 'a, '_> {
    /// Warns at the key `name` of `object`.
    pub(super) fn lint(&mut self, object: &Object<'a>, name: &str, message: impl Into<Message>) {
        if object.is_linted {
            self.cx.warn(object.place.schema.key_origin(name), message);
        }
    }

    pub(super) fn lint_unknown(&mut self, object: &Object<'a>, entry: Entry<'a>) {
        let (Entry { name, value }, dialect) = (entry, object.dialect);
        if name.starts_with("x-") || !object.is_linted {
            return;
        }
        let quoted = Quoted(name);
        let message = if let Some(known) = keyword::definition(name) {
            let when = match dialect.draft {
                _ if !known.keyword.checks() || says_nothing(known.keyword, &value) => return,
                draft if draft < known.since => format!("came with draft {}", known.since),
                draft if draft > known.until => format!("ended with draft {}", known.until),
                // The meta-schema leaves its vocabulary out, on purpose.
                _ => return,
            };
            format!("{quoted} is not checked: it {when}, and this schema is read as {dialect}")
        } else if name == "nullable" && value.as_bool() == Some(true) && !names_null(object) {
            let place = "outside OpenAPI 3.0; add \"null\" to \"type\" to allow null";
            return self.lint_nullable(object, place);
        } else if let Some(meant) = self.meant_keyword(object, entry) {
            format!("{quoted} is not a keyword, so it is not checked{}", did_you_mean(Some(meant)))
        } else {
            let kind = value.json.get("type").and_then(Json::as_str);
            if kind.and_then(Types::from_name).is_some() {
                self.lints.unknown_schemas.push((entry, object.place.schema.key_origin(name)));
            }
            return;
        };
        self.lint(object, name, message);
    }

    /// Warns of the schemas under unknown keywords that nothing came to refer to.
    pub(super) fn lint_unknown_schemas(&mut self) {
        if self.lints.unknown_schemas.is_empty() {
            return;
        }
        let used: HashSet<_> = self.nodes.keys().map(|&(address, _)| address).collect();
        for (Entry { name, value }, at) in std::mem::take(&mut self.lints.unknown_schemas) {
            if !used.contains(&value.address()) {
                let message = format!(
                    "{} is not a keyword, so its schema is not checked; does it belong in \"properties\"?",
                    Quoted(name)
                );
                self.cx.warnings.note_as("a schema under an unknown keyword", at, message);
            }
        }
    }

    /// Warns of the keywords that the `$ref` of `object` hides, unless its target says the same.
    pub(super) fn lint_hidden(
        &mut self,
        object: &Object<'a>,
        reference: Located<'a>,
    ) -> Result<()> {
        let would_check = |name: &str| match name {
            "$ref" => false,
            "format" => self.cx.options.assert_formats,
            "nullable" => object.is_nullable(),
            "readOnly" | "writeOnly" => self.cx.options.direction.is_some(),
            _ => object.dialect.keyword(name).is_some_and(Keyword::checks),
        };
        let mut hidden = object.place.schema.as_object().unwrap_or_default().to_vec();
        hidden.retain(|member| would_check(member.key));
        if hidden.is_empty() {
            return Ok(());
        }
        let target = self.follow(reference.expect_str()?, object, reference.origin)?;
        let said = |key| target.and_then(|target| target.place.schema.json.get(key));
        // A `type` beside `$ref` is nearly always a reminder, so only a contradiction is worth a word.
        hidden.retain(|member| {
            said(member.key).map_or(member.key != "type", |same| *same != member.value)
        });
        if hidden.extract_if(.., |member| member.key == "nullable").count() > 0 {
            self.lint_nullable(object, "beside \"$ref\"");
        }
        if let Some(first) = hidden.first().filter(|_| object.is_linted) {
            let message = format!(
                "{} ignores {} beside \"$ref\"; put the reference in an \"allOf\" to apply both",
                object.dialect,
                listing(hidden.iter().map(|member| member.key))
            );
            let at = object.place.schema.key_origin(first.key);
            self.cx.warnings.note_as("keywords beside a reference", at, message);
        }
        Ok(())
    }

    /// Warns that `name` does nothing without `partner`.
    pub(super) fn lint_alone(&mut self, object: &Object<'a>, name: &str, partner: &str) {
        self.lint(object, name, format!("\"{name}\" has no effect without {partner}"));
    }

    pub(super) fn lint_untyped_nullable(&mut self, object: &Object<'a>) {
        // With none of these, null passes as it is.
        if ["allOf", "anyOf", "oneOf", "enum"].iter().any(|key| object.raw(key).is_some()) {
            let place = "without \"type\" beside it, and does not reach into subschemas";
            self.lint_nullable(object, place);
        }
    }

    /// Warns that `nullable: true` does nothing in this `place`, unless it is read leniently.
    fn lint_nullable(&mut self, object: &Object<'a>, place: &str) {
        if !self.cx.options.lenient_nullable {
            let message = format!("\"nullable\" has no effect {place}");
            self.lint(object, "nullable", Message::advising(message, Advice::LenientNullable));
        }
    }

    /// Warns of a known format that is not asserted, once for the whole schema.
    pub(super) fn lint_unasserted_format(&mut self, object: &Object<'a>) {
        let is_expected = object.dialect.flavor == Flavor::Ui || self.is_official(object);
        if self.is_lowering()
            && !is_expected
            && !std::mem::replace(&mut self.lints.has_told_of_formats, true)
        {
            let message = "\"format\" is not checked, here or elsewhere";
            self.lint(object, "format", Message::advising(message, Advice::AssertFormats));
        }
    }

    /// Warns of an unknown format where formats are asserted.
    pub(super) fn lint_unknown_format(&mut self, object: &Object<'a>, name: &'a str) {
        if self.is_lowering() {
            let near = suggestion(name, format::names().map(|name| -> &str { name }));
            self.lint(
                object,
                "format",
                format!("the format {} is unknown, so it is not checked{near}", Quoted(name)),
            );
        }
    }

    fn is_official(&self, object: &Object<'a>) -> bool {
        super::official::document(self.registry[object.place.resource].uri).is_some()
    }

    /// The keyword that `entry` is a typo for: close in spelling, absent, and fit for the value.
    fn meant_keyword(
        &mut self,
        object: &Object<'a>,
        Entry { name, value }: Entry<'a>,
    ) -> Option<&'static str> {
        let nearest = || {
            closest(name, keyword::NAMES.iter().copied()).filter(|near| !adds_a_word(name, near))
        };
        let meant = (*self.lints.spellings.entry(name).or_insert_with(nearest))?;
        let keyword = keyword::definition(meant)?.keyword;
        let matters = keyword.checks() || keyword == Keyword::Format;
        (matters && object.raw(meant).is_none() && fits(keyword, &value, object.dialect))
            .then_some(meant)
    }
}

/// Whether `name` is `keyword` with a word before or after it, like `tsType` or `requiredIf`. That is
/// how tools name their own keywords, and no slip of the hand.
fn adds_a_word(name: &str, keyword: &str) -> bool {
    let is_word = |part: &str| part.contains(char::is_alphabetic);
    let starts_a_word = |&at: &usize| {
        let (before, after) = name.split_at(at);
        let is_separator = |letter: char| !letter.is_alphanumeric();
        (before.ends_with(char::is_lowercase) && after.starts_with(char::is_uppercase))
            || before.ends_with(is_separator)
            || after.starts_with(is_separator)
    };
    name.char_indices().map(|(at, _)| at).filter(starts_a_word).any(|at| {
        let (before, after) = name.split_at(at);
        (before.eq_ignore_ascii_case(keyword) && is_word(after))
            || (after.eq_ignore_ascii_case(keyword) && is_word(before))
    })
}

/// Whether `keyword` with `value` would pass everything anyway.
fn says_nothing(keyword: Keyword, value: &Json<'_>) -> bool {
    let is_open = value.as_bool() == Some(true) || value.as_object().is_some_and(<[_]>::is_empty);
    // The `if` beside these two has the warning.
    matches!(keyword, Keyword::Then | Keyword::Else)
        || (keyword.holds() == Holds::Schemas && is_open)
}

fn names_null(object: &Object<'_>) -> bool {
    let types =
        object.raw("type").map(|types| types.as_array().unwrap_or(std::slice::from_ref(types)));
    types.unwrap_or_default().iter().any(|name| name.as_str() == Some("null"))
}

/// Whether `value` has a type that `keyword` takes.
fn fits(keyword: Keyword, value: &Json<'_>, dialect: Dialect) -> bool {
    use Keyword::*;
    match (keyword, value.data) {
        (Const, _) | (UniqueItems, Data::Bool(_)) | (Enum | Required | Type, Data::Array(_)) => {
            true
        }
        (Type, Data::String(name)) => Types::from_name(name).is_some(),
        (Ref | RecursiveRef | DynamicRef | Pattern | Format, Data::String(_)) => true,
        (DependentRequired, Data::Object(_)) => true,
        (ExclusiveMinimum | ExclusiveMaximum, Data::Bool(_)) => dialect.ref_stands_alone(),
        (_, Data::Number(_)) => keyword.takes_a_number(),
        (_, Data::Bool(_)) => keyword.holds() == Holds::Schemas,
        (_, Data::Object(_) | Data::Array(_)) => keyword.holds() != Holds::Nothing,
        _ => false,
    }
}
