//! A schema that is written inside another notation, as in a JSDoc tag.

use tapeline_ir::source::{Located, uri};
use tapeline_ir::{Draft, NodeId};

use super::Reader;
use super::dialect::{Dialect, Flavor};
use crate::{Lowering, Result};

/// Lowers `schema`, which must hold no reference, and leaves the rest of the IR as it is.
///
/// It is read as TypeBox's schemas are: formats are checked, and `items` may be a list.
pub(crate) fn lower_fragment<'a>(cx: &mut Lowering<'a, '_>, schema: Located<'a>) -> Result<NodeId> {
    let dialect = Dialect::new(Draft::Draft2020_12, Flavor::TypeBox);
    let mut reader = Reader::new(cx, dialect.flavor);
    let top = reader.registry.add(uri::TEXT_ROOT, schema, dialect, None);
    reader.index(top, vec![schema])?;
    let root = reader.node(reader.registry.top(top), "false");
    reader.run_tasks()?;
    std::mem::take(&mut reader.discriminators).build(reader.cx)?;
    reader.cx.note_draft(None);
    Ok(root)
}
