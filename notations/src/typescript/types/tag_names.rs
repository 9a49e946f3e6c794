//! Tells the tags of schema generators from those that only document, such as `@type {string}`.

use tapeline_ir::keyword::{self, Class};
use tapeline_ir::wording::{Quoted, closest, did_you_mean};

use super::doc::Tag;

/// What a tag does to a verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Checks the value itself, by a number, a text or a switch.
    Test,
    /// Names the value's JSON types.
    Type,
    /// Has JSON for its value, and means what the keyword does in JSON Schema.
    Keyword,
    AdditionalProperties,
    Nullable,
    /// Leaves a property out.
    Hidden,
}

/// The tags that take others after a dot, as in `@items.minimum`.
pub(super) const HOLDERS: [&str; 4] =
    ["items", "additionalProperties", "contains", "propertyNames"];

/// The names that a tag may be a misspelling of. Shorter ones are too near to ordinary words.
const SPELLINGS: &str = "minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength \
    maxLength pattern format minItems maxItems uniqueItems minProperties maxProperties asType \
    nullable items contains propertyNames additionalProperties";

/// Tags of other tools that are near to one of those.
const ORDINARY: &[&str] = &["callable", "constant", "container", "properties", "propertyName"];

impl Tag<'_> {
    pub(super) fn role(&self) -> Option<Role> {
        // Some names are also ordinary JSDoc, which has prose or a type in braces after them.
        let is_meant = |is_json: bool| self.is_explicit || is_json;
        let is_schema = || {
            let inside = self.value.strip_prefix('{').map(str::trim_start);
            inside.is_some_and(|it| !it.starts_with('@') && (it.contains(':') || it == "}"))
        };
        let is_list = self.value.starts_with('[') && self.value.ends_with(']');
        Some(match (self.name, Class::of(self.name)) {
            ("multipleOf" | "pattern" | "format" | "uniqueItems", _)
            | (_, Some(Class::Bound(_) | Class::ExclusiveBound(_) | Class::Size(..))) => Role::Test,
            ("asType", _) => Role::Type,
            ("type", _) if is_meant(self.types().is_some()) => Role::Type,
            ("additionalProperties", _) => Role::AdditionalProperties,
            ("nullable", _) => Role::Nullable,
            ("ignore" | "hidden", _) if self.flag() != Some(false) => Role::Hidden,
            ("propertyNames", _) => Role::Keyword,
            ("items", _) if is_meant(is_schema() || is_list) => Role::Keyword,
            ("contains" | "if" | "then" | "else", _) if is_meant(is_schema()) => Role::Keyword,
            ("enum" | "required", _) if is_meant(is_list) => Role::Keyword,
            ("const", _) if is_meant(self.is_json()) => Role::Keyword,
            _ => return None,
        })
    }

    /// The warning for a tag that has no role, if it looks as if it should have one.
    pub(super) fn doubt(&self) -> Option<String> {
        let meant = match self.name {
            "ref" | "$ref" => None,
            "min" if self.is_json() => Some("minimum"),
            "max" if self.is_json() => Some("maximum"),
            "int" | "integer" => Some("asType integer"),
            "id" | "comment" | "discriminator" | "example" | "ignore" | "hidden" => return None,
            name if ORDINARY.contains(&name) => return None,
            name => match keyword::definition(name) {
                Some(known) if !known.keyword.checks() => return None,
                Some(_) if self.is_explicit => None,
                Some(_) => return None,
                None => match closest(name, SPELLINGS.split(' ')) {
                    None if !self.is_explicit => return None,
                    meant => meant,
                },
            },
        };
        let meant = meant.map(|name| format!("@{name}"));
        let name = format!("@{}", self.name);
        Some(format!("the tag {} is not checked{}", Quoted(&name), did_you_mean(meant.as_deref())))
    }
}
