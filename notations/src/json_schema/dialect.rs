//! Dialects: the draft, the vocabularies and the notation's changes that apply to a schema
//! resource.

use crate::Result;
use std::fmt;

use tapeline_ir::BuildError;
use tapeline_ir::Draft;
use tapeline_ir::keyword::{self, Keyword, Vocabularies};
use tapeline_ir::source::Located;
use tapeline_ir::wording::Quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    pub(super) draft: Draft,
    pub(super) flavor: Flavor,
    /// Says more of [`Flavor::OpenApi`].
    pub(super) specification: Option<Specification>,
    pub(super) vocabularies: Vocabularies,
    /// Whether a `$schema` names it.
    pub(super) is_declared: bool,
}

/// JSON Schema itself, or a notation that is built on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Flavor {
    Standard,
    /// Version 3.0 with draft 4, version 3.1 with any later one, and their relatives.
    OpenApi,
    Ui,
    Cell,
    TypeBox,
}

/// A kind of document that holds schemas of OpenAPI's flavor among other things.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Specification {
    /// Version 3.
    OpenApi,
    Swagger,
    AsyncApi,
    /// CustomResourceDefinitions.
    Kubernetes,
}

impl Specification {
    pub(super) fn dialect(self, draft: Draft) -> Dialect {
        Dialect { specification: Some(self), ..Dialect::new(draft, Flavor::OpenApi) }
    }
}

/// What a meta-schema's `$vocabulary` turns on.
pub(super) fn declared_vocabularies(declaration: Located<'_>) -> Result<Vocabularies> {
    let mut all = Vocabularies::CORE;
    for (uri, required) in declaration.expect_members()? {
        let required = required.expect_bool()?;
        match named_vocabularies(uri, required) {
            Some(known) => all = all.with(known),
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

fn named_vocabularies(uri: &str, required: bool) -> Option<Vocabularies> {
    let path = uri.strip_prefix("https://json-schema.org/draft/")?;
    Some(match path.split_once("/vocab/")? {
        ("2019-09", "applicator") => Vocabularies::APPLICATOR.with(Vocabularies::UNEVALUATED),
        ("2019-09", "format") if required => Vocabularies::FORMAT_ASSERTION,
        ("2019-09", "format") | ("2020-12", "format-annotation") => Vocabularies::FORMAT,
        ("2020-12", "format-assertion") => Vocabularies::FORMAT_ASSERTION,
        ("2020-12", "applicator") => Vocabularies::APPLICATOR,
        ("2020-12", "unevaluated") => Vocabularies::UNEVALUATED,
        ("2019-09" | "2020-12", "core") => Vocabularies::CORE,
        ("2019-09" | "2020-12", "validation") => Vocabularies::VALIDATION,
        ("2019-09" | "2020-12", "meta-data") => Vocabularies::META_DATA,
        ("2019-09" | "2020-12", "content") => Vocabularies::CONTENT,
        _ => return None,
    })
}

impl Dialect {
    pub(super) fn new(draft: Draft, flavor: Flavor) -> Self {
        let vocabularies = Vocabularies::USUAL;
        Self { draft, flavor, specification: None, vocabularies, is_declared: false }
    }

    /// The keyword that `name` is here, if it is one of JSON Schema's.
    pub(super) fn keyword(self, name: &str) -> Option<Keyword> {
        let known = keyword::definition(name)?;
        let is_on = match (self.flavor, known.keyword) {
            (Flavor::TypeBox, Keyword::AdditionalItems) => true,
            (Flavor::Ui, Keyword::ReadOnly | Keyword::WriteOnly) => true,
            (Flavor::OpenApi, Keyword::ReadOnly | Keyword::WriteOnly | Keyword::Deprecated) => true,
            (Flavor::OpenApi, Keyword::LegacyId) => false,
            (Flavor::OpenApi, _) if known.until == Draft::Draft2019_09 => {
                known.since <= self.draft && self.vocabularies.has(known.vocabulary)
            }
            _ => known.is_in(self.draft) && self.vocabularies.has(known.vocabulary),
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
        self.draft <= Draft::Draft7 || self.has_old_spellings() || self.flavor == Flavor::OpenApi
    }

    /// Whether `id` and `$id` both work, as in UI Schema of no stated draft.
    pub(super) fn has_old_spellings(self) -> bool {
        self.flavor == Flavor::Ui && !self.is_declared
    }

    /// Whether `items` may be an array, followed by `additionalItems`.
    pub(super) fn has_tuples_in_items(self) -> bool {
        self.draft < Draft::Draft2020_12 || matches!(self.flavor, Flavor::TypeBox | Flavor::OpenApi)
    }

    /// Whether `1.0` is no integer, and `enum` and `required` must not be empty.
    pub(super) fn is_plain_draft4(self) -> bool {
        self.draft == Draft::Draft4 && matches!(self.flavor, Flavor::Standard | Flavor::Cell)
    }

    pub(super) fn is(self, specification: Specification) -> bool {
        self.specification == Some(specification)
    }

    /// Swagger 2.0 and Kubernetes count too, as they share its draft and its `nullable`.
    pub(super) fn is_openapi_3_0(self) -> bool {
        self.flavor == Flavor::OpenApi && self.draft == Draft::Draft4
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.specification {
            Some(Specification::Swagger) => f.write_str("Swagger 2.0"),
            Some(Specification::Kubernetes) => f.write_str("a CustomResourceDefinition"),
            _ if self.is_openapi_3_0() => f.write_str("OpenAPI 3.0"),
            _ => write!(f, "draft {}", self.draft),
        }
    }
}
