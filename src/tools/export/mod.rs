//! Writes a schema out in another notation.
//!
//! Exports read the IR alone. Where the target cannot say a rule, the export accepts more than the
//! schema does, never less, and a warning tells what was lost.

mod constraint;
mod json_schema;
mod layout;
mod names;
mod typescript;

use tapeline_ir::source::Origin;
use tapeline_ir::source::warning;

pub(crate) use self::json_schema::{json_schema, pretty};
pub(crate) use self::names::{LONGEST_NAME, label};
use crate::{Schema, Warning};

const SELECT_LOSS: &str =
    "the export cannot compute a discriminator, so it accepts a value that fits any variant";

/// A schema written in another notation, with warnings about what that notation cannot say.
#[derive(Clone, Debug)]
pub struct Export {
    text: String,
    warnings: Vec<Warning>,
}

impl Export {
    /// A document that loses nothing.
    pub(super) fn exact(text: String) -> Self {
        Self { text, warnings: Vec::new() }
    }

    /// The document, which ends in a line break.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each way in which the document differs from the schema, at the first place where it does.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Schema {
    /// The schema as one JSON Schema 2020-12 document that refers to no other.
    ///
    /// ```
    /// use tapeline::{Notation, Schema};
    ///
    /// let schema = Schema::builder().notation(Notation::Jtd).compile(r#"{"type": "uint8"}"#)?;
    /// let export = schema.to_json_schema();
    /// assert!(export.text().contains(r#""maximum": 255"#));
    /// assert!(export.warnings().is_empty());
    /// # Ok::<(), tapeline::SchemaError>(())
    /// ```
    pub fn to_json_schema(&self) -> Export {
        let schema = self.compiled();
        let mut export = json_schema(schema.ir(), schema.written_root, &schema.sources);
        if schema.ir().has_links {
            let Origin { source, span, .. } = schema.ir()[schema.written_root].origin;
            let message = "JSON Schema has no links, so the export is for values whose links have been replaced by their cells";
            export.warnings.insert(0, warning(message, schema.sources.locate(source, span)));
        }
        export
    }

    /// The schema as a module of TypeScript declarations, whose default export is the root.
    ///
    /// Bounds, patterns and formats become JSDoc tags, which Tapeline checks and `tsc` does not.
    ///
    /// ```
    /// let schema = tapeline::Schema::compile(r#"{"title": "Size", "enum": ["S", "M", null]}"#)?;
    /// assert!(schema.to_typescript().text().contains(r#"export type Size = "S" | "M" | null;"#));
    /// # Ok::<(), tapeline::SchemaError>(())
    /// ```
    pub fn to_typescript(&self) -> Export {
        typescript::typescript(self.compiled())
    }
}
