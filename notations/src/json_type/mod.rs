//! JSON Type, in the specification's spelling and the newer one.
//!
//! An id may be used before, and in another document than, the type that has it. So every document
//! is first read into a [`Module`], whose ids are then resolved, and only then lowered.

mod binary;
mod emit;
mod expression;
mod module;
mod read;
mod scalar;
mod union;
mod validator;

use tapeline_ir::BuildError;
use tapeline_ir::NodeId;
use tapeline_ir::source::SourceId;
use tapeline_ir::wording::listing;

use super::Lowering;
use super::common::unknown_entry;
use crate::Result;
use module::Module;
pub(super) use read::KINDS;

/// Lowers every type of the root document and of the supplied ones. An entry is an id.
pub(super) fn lower(cx: &mut Lowering<'_, '_>) -> Result<NodeId> {
    cx.ir.bytes_prefix = binary::PREFIX;
    let mut module = Module::default();
    let document = cx.document(SourceId::ROOT)?;
    let top = module.read_document(document)?;
    for source in cx.loader.supplied().to_vec() {
        module.read_document(cx.document(source)?)?;
    }
    module.resolve(cx)?;
    let nodes = emit::emit(cx, &module)?;
    let entry = match cx.options.entry.as_deref() {
        Some(id) => module.find(id).ok_or_else(|| unknown_entry(id, module.ids(), document.origin)),
        None => top.ok_or_else(|| {
            let message = match listing(module.ids()) {
                ids if ids.is_empty() => "the document has no \"kind\" and defines no type".into(),
                ids => format!("a table or module needs an entry; the schema defines {ids}"),
            };
            BuildError::unresolved(document.origin, message)
        }),
    };
    Ok(nodes[entry?])
}
