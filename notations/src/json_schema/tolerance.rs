//! Faults that can change no verdict, and so are warnings in JSON Schema and OpenAPI.

use foldhash::HashSet;
use tapeline_ir::keyword::{Class, Keyword, Vocabularies};
use tapeline_ir::source::Located;
use tapeline_ir::{BuildError, Draft, SchemaErrorKind};

use super::Reader;
use super::dialect::Flavor;
use super::object::{Entry, Object};
use super::registry::Place;
use crate::Result;

/// Describing a fault may search a whole table of definitions, so the check of unused ones stops here.
const MOST_UNUSED_FAULTS: usize = 100;

#[derive(Default)]
pub(super) struct Tolerance {
    /// Whether the entry is a document that only holds definitions, which are then all that it is for.
    pub(super) is_library: bool,
    unused_faults: usize,
    /// The addresses of the values of wrongly typed annotations.
    ignored: HashSet<usize>,
}

impl Tolerance {
    pub(super) fn has_seen_enough(&self) -> bool {
        self.unused_faults >= MOST_UNUSED_FAULTS
    }
}

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn is_tolerant(&self) -> bool {
        matches!(self.flavor, Flavor::Standard | Flavor::OpenApi)
    }

    /// Warns of `error`, which `entry` has, if that only annotates. Otherwise returns it.
    pub(super) fn tolerate_annotation(
        &mut self,
        object: &Object<'a>,
        entry: Entry<'a>,
        error: BuildError,
    ) -> Result<()> {
        if !self.is_tolerant() || !self.only_annotates(object, entry.name) {
            return Err(error);
        }
        self.tolerance.ignored.insert(entry.value.address());
        self.cx.warn(entry.value.origin, format!("{}, so it is ignored", error.message.text));
        Ok(())
    }

    /// Whether the keyword `name` would check nothing, with these options, if it were well written.
    fn only_annotates(&self, object: &Object<'a>, name: &str) -> bool {
        let (dialect, options) = (object.dialect, self.cx.options);
        match dialect.keyword(name) {
            Some(Keyword::ReadOnly | Keyword::WriteOnly) => options.direction.is_none(),
            Some(Keyword::Format) => {
                !options.assert_formats && !dialect.vocabularies.has(Vocabularies::FORMAT_ASSERTION)
            }
            Some(Keyword::ContentEncoding | Keyword::ContentMediaType) => {
                dialect.draft != Draft::Draft7
            }
            Some(keyword) => matches!(keyword.class(), Class::Annotation(_) | Class::Comment),
            None => {
                matches!(name, "xml" | "externalDocs")
                    && !options.extensions.keywords.contains_key(name)
            }
        }
    }

    /// Warns of `error`, which a task met, if the entry does not reach it. Otherwise returns it.
    pub(super) fn tolerate_unused(&mut self, error: BuildError) -> Result<()> {
        let is_harmless = !self.is_lowering()
            && self.is_tolerant()
            && !self.tolerance.is_library
            && error.kind != SchemaErrorKind::Limit;
        let Some(at) = error.origin().filter(|_| is_harmless) else { return Err(error) };
        const CONTEXT: &str = "in a part of the schema that is not used: ";
        self.tolerance.unused_faults += 1;
        self.cx.warnings.note_as(CONTEXT, at, error.message.after(CONTEXT));
        Ok(())
    }

    /// Whether `value` is an annotation that was warned of and ignored.
    pub(super) fn is_ignored(&self, value: Located<'_>) -> bool {
        self.tolerance.ignored.contains(&value.address())
    }

    /// Whether the entry reaches `place`, if that is a subschema that has been read.
    pub(super) fn is_reached(&self, place: Place<'_>) -> Option<bool> {
        let node = self.nodes.get(&(place.schema.address(), place.resource))?;
        Some(*node != self.discarded)
    }
}
