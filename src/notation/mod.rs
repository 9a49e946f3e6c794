//! The front ends: each reads one notation, checks it, and lowers it to the IR.

pub(crate) mod cell;
mod common;
mod detect;
mod json_schema;
mod json_type;
mod jtd;
mod lowering;
mod names;
#[cfg(feature = "typescript")]
mod script;
mod typebox;
#[cfg(feature = "typescript")]
mod typescript;
mod x_type;

pub(crate) use cell::with_opaque_links;
pub(crate) use json_schema::{draft_uri, is_keyword};
pub use jtd::JtdIndicator;
pub(crate) use lowering::Lowering;
pub use names::{Direction, Draft, Notation, UnknownName};

use crate::diagnostic::Fault;
use crate::ir::NodeId;

/// Settles the notation of the root document and lowers its entry.
pub(crate) fn lower(cx: &mut Lowering<'_, '_>) -> Result<(Notation, NodeId), Fault> {
    let notation = detect::notation(cx)?;
    let root = match notation {
        Notation::JsonSchema => {
            let lowered = json_schema::lower(cx, notation);
            detect::review(cx, lowered)
        }
        Notation::OpenApi | Notation::UiSchema | Notation::Cell => json_schema::lower(cx, notation),

        Notation::Jtd => jtd::lower(cx),

        Notation::JsonType => json_type::lower(cx),

        Notation::XType => x_type::lower(cx),

        Notation::TypeBox => typebox::lower(cx),

        #[cfg(feature = "typescript")]
        Notation::TypeScript => typescript::lower(cx),
        #[cfg(not(feature = "typescript"))]
        Notation::TypeScript => Err(needs_feature("TypeScript")),
    }?;
    cx.check_size()?;
    Ok((notation, root))
}

#[cfg(not(feature = "typescript"))]
fn needs_feature(what: &str) -> Fault {
    let message =
        format!("reading {what} needs the feature \"typescript\", which this build lacks");
    Fault::unplaced(crate::SchemaErrorKind::Unsupported, message)
}
