//! The two versions of TypeBox, which give some builders different meanings.

use tapeline_ir::pattern;

use super::Interpreter;
use super::value::Kind;
use crate::Result;
use crate::typescript::script::Place;

pub(super) const STRING_KEY: &str = "^(.*)$";
pub(super) const INTEGER_KEY: &str = "^-?(?:0|[1-9][0-9]*)$";
pub(super) const NUMBER_KEY: &str = r"^-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?$";

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Version {
    /// `@sinclair/typebox` 0.34.
    #[default]
    V0,
    /// `typebox` 1.x.
    V1,
}

impl Version {
    /// The version of what `specifier` imports. Packages that wrap TypeBox count as 0.34.
    pub(super) fn of_package(specifier: &str) -> Self {
        let name = specifier.strip_prefix("npm:").unwrap_or(specifier);
        if name.split(['/', '@']).next() == Some("typebox") { Self::V1 } else { Self::V0 }
    }

    /// The pattern of the keys that are numbers of `kind`.
    pub(super) fn number_key(self, kind: Kind<'_>) -> &'static str {
        match (self, kind) {
            (Self::V0, _) => "^(0|[1-9][0-9]*)$",
            (Self::V1, Kind::Integer) => INTEGER_KEY,
            (Self::V1, _) => NUMBER_KEY,
        }
    }

    /// The pattern of a number of `kind` in a template.
    pub(super) fn number_hole(self, kind: Kind<'_>) -> &'static str {
        match (self, kind) {
            (Self::V1, Kind::Runtime(_)) => "-?(?:0|[1-9][0-9]*)n",
            _ => self.number_key(kind).trim_matches(['^', '$']),
        }
    }
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn is_v1(&self) -> bool {
        self.context.version == Version::V1
    }

    /// Runs `step` with builders meaning what they do in `version`.
    pub(super) fn in_version<T>(
        &mut self,
        version: Version,
        step: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.context.version, version);
        let result = step(self);
        self.context.version = outer;
        result
    }

    /// The pattern of the fixed `text` of a template.
    pub(super) fn text_pattern(&mut self, text: &'s str, at: Place) -> Result<&'s str> {
        if !self.is_v1() {
            return self.project.keep(&pattern::escape(text), at);
        }
        if text.contains(['.', '*', '+', '?', '^', '$', '|', '(', ')', '[', '{', '\\']) {
            let message = "TypeBox 1.x reads the text of this template as a regular expression";
            self.project.cx.warn(at.origin(), message);
        }
        Ok(text)
    }
}
