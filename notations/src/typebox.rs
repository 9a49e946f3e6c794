//! TypeBox, as builder source or as the JSON that the builders return.
//!
//! Source is evaluated to that JSON, so both forms are checked by the same front end.

use tapeline_ir::NodeId;
use tapeline_ir::source::{Source, SourceId};

use super::{Lowering, json_schema};
use crate::Result;

pub(super) fn lower(cx: &mut Lowering<'_, '_>) -> Result<NodeId> {
    if is_serialized(cx.loader.sources.get(SourceId::ROOT)) {
        let (document, entry) = (cx.document(SourceId::ROOT)?, cx.options.entry.as_deref());
        return json_schema::lower_typebox(cx, document, entry);
    }
    #[cfg(feature = "typescript")]
    return lower_source(cx);
    #[cfg(not(feature = "typescript"))]
    Err(super::needs_feature("TypeBox builder source"))
}

#[cfg(feature = "typescript")]
fn lower_source(cx: &mut Lowering<'_, '_>) -> Result<NodeId> {
    let (json, name) = crate::typescript::evaluate_typebox(cx)?;
    let root = json_schema::lower_typebox(cx, json, None)?;
    cx.name_if_unnamed(root, name);
    Ok(root)
}

/// Goes by the document's ending, or else by how its text starts: no module starts like a JSON Schema.
fn is_serialized(document: &Source) -> bool {
    match document.uri.rsplit('.').next() {
        Some("ts" | "tsx" | "mts" | "cts" | "js" | "mjs" | "cjs") => false,
        Some("json" | "jsonc" | "yaml" | "yml") => true,
        _ => {
            let text = after_comments(&document.text).trim_end();
            text.starts_with(['{', '['])
                || text.starts_with("---")
                || matches!(text, "true" | "false")
        }
    }
}

fn after_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.get(..2) {
            Some("//") => "\n",
            Some("/*") => "*/",
            _ => return text,
        };
        text = text[2..].split_once(end).map_or("", |(_, after)| after);
    }
}
