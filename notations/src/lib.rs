//! Tapeline's front ends: each reads one notation, checks it, and lowers it to the IR.
//!
//! This crate is internal to `tapeline`, and any release may change its API.

#![forbid(unsafe_code)]

mod cell;
mod common;
mod detect;
mod extensions;
mod foreign;
mod json_schema;
mod json_type;
mod jtd;
mod keyed;
mod lowering;
mod manifests;
mod options;
mod typebox;
#[cfg(feature = "typescript")]
mod typescript;
mod x_type;

use tapeline_ir::{NodeId, Notation, Result};

pub use cell::with_opaque_links;
pub use extensions::{Extensions, HostFormat};
pub use lowering::Lowering;
pub use options::{CompileMetaSchema, MetaSchema, Options};

/// Settles the notation of the root document and lowers its entry.
pub fn lower(cx: &mut Lowering<'_, '_>) -> Result<(Notation, NodeId)> {
    lower_root(cx).map_err(|error| foreign::name_notation(cx, error))
}

fn lower_root(cx: &mut Lowering<'_, '_>) -> Result<(Notation, NodeId)> {
    let notation = detect::notation(cx)?;
    let root = match notation {
        Notation::JsonSchema => {
            let lowered = json_schema::lower(cx, notation);
            detect::review(cx, lowered)
        }

        Notation::Jtd => jtd::lower(cx),

        Notation::JsonType => json_type::lower(cx),

        Notation::XType => x_type::lower(cx),

        Notation::TypeBox => typebox::lower(cx),

        #[cfg(feature = "typescript")]
        Notation::TypeScript => typescript::lower(cx),
        #[cfg(not(feature = "typescript"))]
        Notation::TypeScript => Err(needs_feature("TypeScript")),

        // OpenAPI, UI Schema and the cell dialect.
        _ => json_schema::lower(cx, notation),
    }?;
    cx.check_size()?;
    name_after_entry(cx, root);
    Ok((notation, root))
}

/// An entry that is no definition, such as an operation, still has a name for exports to keep.
fn name_after_entry(cx: &mut Lowering<'_, '_>, root: NodeId) {
    let is_name =
        |entry: &&str| entry.starts_with(|c: char| c.is_alphabetic()) && !entry.contains('#');
    cx.name_if_unnamed(root, cx.options.entry.as_deref().filter(is_name));
}

#[cfg(not(feature = "typescript"))]
fn needs_feature(what: &str) -> tapeline_ir::BuildError {
    let message =
        format!("reading {what} needs the feature \"typescript\", which this build lacks");
    tapeline_ir::BuildError::unplaced(tapeline_ir::SchemaErrorKind::Unsupported, message)
}
