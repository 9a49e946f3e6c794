//! The rules that a schema resource is read by: a draft, its vocabularies, and a notation's changes.

use std::fmt;

use tapeline_ir::BuildError;
use tapeline_ir::Draft;
use tapeline_ir::source::Located;
use tapeline_ir::wording::Quoted;

use super::keyword::{self, Keyword};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    pub(super) draft: Draft,
    pub(super) flavor: Flavor,
    pub(super) vocabularies: Vocabularies,
    /// Whether a `$schema` names it.
    pub(super) is_declared: bool,
}

/// JSON Schema itself, or a notation that is built on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flavor {
    Standard,
    /// Version 3.0 with draft 4, version 3.1 with any later one.
    OpenApi,
    Ui,
    Cell,
    TypeBox,
}

/// A set of the standard vocabularies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Vocabularies(u8);

impl Vocabularies {
    pub(super) const CORE: Self = Self(1);
    pub(super) const APPLICATOR: Self = Self(1 << 1);
    pub(super) const UNEVALUATED: Self = Self(1 << 2);
    pub(super) const VALIDATION: Self = Self(1 << 3);
    pub(super) const META_DATA: Self = Self(1 << 4);
    pub(super) const CONTENT: Self = Self(1 << 5);
    pub(super) const FORMAT: Self = Self(1 << 6);
    pub(super) const FORMAT_ASSERTION: Self = Self(0b11 << 6);
    /// Those of the official meta-schemas.
    const USUAL: Self = Self(0x7f);

    /// What a meta-schema's `$vocabulary` turns on.
    pub(super) fn declared(declaration: Located<'_>) -> Result<Self, BuildError> {
        let mut all = Self::CORE;
        for (uri, required) in declaration.expect_members()? {
            let required = required.expect_bool()?;
            match Self::named(uri, required) {
                Some(known) => all.0 |= known.0,
                None if required => {
                    let message =
                        format!("the meta-schema requires the unknown vocabulary {}", Quoted(uri));
                    return Err(BuildError::unsupported(declaration.key_origin(uri), message));
                }
                None => {}
            }
        }
        Ok(all)
    }

    pub(super) fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    fn named(uri: &str, required: bool) -> Option<Self> {
        let path = uri.strip_prefix("https://json-schema.org/draft/")?;
        Some(match path.split_once("/vocab/")? {
            ("2019-09", "applicator") => Self(Self::APPLICATOR.0 | Self::UNEVALUATED.0),
            ("2019-09", "format") if required => Self::FORMAT_ASSERTION,
            ("2019-09", "format") | ("2020-12", "format-annotation") => Self::FORMAT,
            ("2020-12", "format-assertion") => Self::FORMAT_ASSERTION,
            ("2020-12", "applicator") => Self::APPLICATOR,
            ("2020-12", "unevaluated") => Self::UNEVALUATED,
            ("2019-09" | "2020-12", "core") => Self::CORE,
            ("2019-09" | "2020-12", "validation") => Self::VALIDATION,
            ("2019-09" | "2020-12", "meta-data") => Self::META_DATA,
            ("2019-09" | "2020-12", "content") => Self::CONTENT,
            _ => return None,
        })
    }
}

impl Dialect {
    pub(super) fn new(draft: Draft, flavor: Flavor) -> Self {
        Self { draft, flavor, vocabularies: Vocabularies::USUAL, is_declared: false }
    }

    /// The keyword that `name` is here, if it is one of JSON Schema's.
    pub(super) fn keyword(self, name: &str) -> Option<Keyword> {
        let known = keyword::definition(name)?;
        let in_draft = (known.since..=known.until).contains(&self.draft);
        let is_on = match (self.flavor, known.keyword) {
            (Flavor::TypeBox, Keyword::AdditionalItems) => true,
            (Flavor::Ui, Keyword::ReadOnly | Keyword::WriteOnly) => true,
            (Flavor::OpenApi, Keyword::ReadOnly | Keyword::WriteOnly | Keyword::Deprecated) => true,
            (Flavor::OpenApi, Keyword::LegacyId) => false,
            _ => in_draft && self.vocabularies.has(known.vocabulary),
        };
        is_on.then_some(known.keyword)
    }

    /// The draft, if each keyword means here just what that draft says.
    pub(super) fn plain_draft(self) -> Option<Draft> {
        let is_plain = matches!(self.flavor, Flavor::Standard | Flavor::Cell);
        (is_plain && self.vocabularies == Vocabularies::USUAL).then_some(self.draft)
    }

    /// Whether a schema with `$ref` is that reference and nothing else.
    pub(super) fn ref_stands_alone(self) -> bool {
        self.draft <= Draft::Draft7
    }

    /// Whether `$id` may end in `#name`, to make an anchor.
    pub(super) fn has_anchors_in_ids(self) -> bool {
        self.draft <= Draft::Draft7 || self.has_old_spellings()
    }

    /// Whether `id` and `$id` both work, as in UI Schema of no stated draft.
    pub(super) fn has_old_spellings(self) -> bool {
        self.flavor == Flavor::Ui && !self.is_declared
    }

    /// Whether `items` may be an array, followed by `additionalItems`.
    pub(super) fn has_tuples_in_items(self) -> bool {
        self.draft < Draft::Draft2020_12 || self.flavor == Flavor::TypeBox
    }

    /// Whether `1.0` is no integer, and `enum` and `required` must not be empty.
    pub(super) fn is_plain_draft4(self) -> bool {
        self.draft == Draft::Draft4 && matches!(self.flavor, Flavor::Standard | Flavor::Cell)
    }

    pub(super) fn is_openapi_3_0(self) -> bool {
        self.flavor == Flavor::OpenApi && self.draft == Draft::Draft4
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_openapi_3_0() {
            true => f.write_str("OpenAPI 3.0"),
            false => write!(f, "draft {}", self.draft),
        }
    }
}
