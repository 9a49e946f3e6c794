//! Derives the schema of the value at a JSON Pointer from the schema of the whole record.
//!
//! [`step`] follows the pointer through the IR, token by token, and combines the subschemas that it reaches
//! in new `allOf` and `anyOf` nodes, called *joins*. If the schema is plain JSON Schema of one draft, the
//! result is assembled from a [`copy`] of each subschema's source. Otherwise it is exported from the IR.

mod copy;
mod document;
mod interner;
mod names;
mod step;

use std::collections::BTreeSet;

use bumpalo::Bump;
use tapeline_ir::BuildError;
use tapeline_ir::budget::BudgetError;
use tapeline_ir::source::{Json, Origin, Values};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Annotation, Ir, Node, NodeId, Types, pointer};

use self::step::Stepper;
use super::export;
use crate::compiled::Compiled;
use crate::{Export, Schema, SchemaError, SchemaErrorKind};

/// The graph of a narrowed schema.
struct Narrowed<'a> {
    /// The schema's own nodes, then those that stepping made.
    ir: Ir<'a>,
    root: NodeId,
    /// The labels of the subschemas that were stepped through.
    labels: BTreeSet<&'a str>,
}

impl Schema {
    /// A stand-alone JSON Schema that accepts the value at the JSON Pointer `pointer` of every valid record.
    ///
    /// It may accept more, since it cannot see the rest of the record. It is an error if `pointer` is
    /// malformed, or if the result would be out of proportion to the schema size limit.
    ///
    /// ```
    /// use tapeline::Schema;
    ///
    /// let list = Schema::compile(r#"{"type": "array", "items": {"type": "integer"}}"#)?;
    /// let element = Schema::compile(list.narrow("/0")?.text())?;
    /// assert!(element.is_valid(b"7"));
    /// assert!(!element.is_valid(b"[7]"));
    /// # Ok::<(), tapeline::SchemaError>(())
    /// ```
    pub fn narrow(&self, pointer: &str) -> Result<Export, SchemaError> {
        narrow(self, pointer).map_err(|error| error.into_error(&self.compiled().sources))
    }
}

fn narrow(handle: &Schema, pointer: &str) -> Result<Export, BuildError> {
    let schema = handle.compiled();
    let tokens = pointer::parse(pointer).ok_or_else(|| malformed(pointer))?;
    // A direction changes the rules but not the text.
    let draft = schema.plain_draft.filter(|_| schema.options.front_end.direction.is_none());
    let arena = Bump::new();
    let mut stepper = Stepper::new(schema, &arena, draft.is_some());
    let root =
        tokens.iter().try_fold(schema.written_root, |node, token| stepper.descend(node, token))?;
    let narrowed = stepper.finish(root);
    match draft {
        Some(draft) => {
            let document =
                document::write(schema, &narrowed, draft, Values(&arena), tokens.is_empty())?;
            Ok(Export::exact(export::pretty::text(&document)))
        }
        None if tokens.is_empty() => Ok(handle.to_json_schema()),
        None => Ok(narrowed.export(schema, &arena)),
    }
}

impl<'a> Narrowed<'a> {
    /// The root's own `ifc` with the labels added, if there are any to add.
    fn ifc(&self, make: Values<'a>) -> Option<Json<'a>> {
        let root = &self.ir[self.root];
        if self.labels.is_empty() || root.is_false() {
            return None;
        }
        let labels: BTreeSet<_> = root.labels().chain(self.labels.iter().copied()).collect();
        let own = root.annotation("ifc").and_then(Json::as_object).unwrap_or_default();
        let others = own.iter().filter(|member| member.key != "classification");
        let others = others.map(|member| (member.key, member.value));
        Some(make.object(others.chain([("classification", make.strings(labels))])))
    }

    fn export(mut self, schema: &Compiled, arena: &'a Bump) -> Export {
        let node = self.ir[self.root];
        let mut annotations = node.annotations.to_vec();
        if let Some(ifc) = self.ifc(Values(arena)) {
            let (keyword, value) = ("ifc", &*arena.alloc(ifc));
            annotations.retain(|annotation| annotation.keyword != keyword);
            let (applies_to, origin) = (Types::ALL, Origin::NOWHERE);
            annotations.push(Annotation { keyword, value, applies_to, origin });
        }
        // A node of its own, since what refers back to the subschema does not get the labels.
        let top = self.ir.add(Node { annotations: arena.alloc_slice_copy(&annotations), ..node });
        export::json_schema(&self.ir, top, &schema.sources)
    }
}

fn malformed(pointer: &str) -> BuildError {
    let why = match pointer.starts_with('/') {
        true => "a \"~\" in a key must be written \"~0\"",
        false => "it must be empty or start with \"/\"",
    };
    let message = format!("{} is not a JSON Pointer: {why}", Quoted(pointer));
    BuildError::unplaced(SchemaErrorKind::Invalid, message)
}

/// The error of a narrowing that outgrows what the schema size limit allows.
fn too_large(_: BudgetError) -> BuildError {
    let message = "narrowing to this pointer takes more than the schema size limit allows";
    BuildError::unplaced(SchemaErrorKind::Limit, message)
}
