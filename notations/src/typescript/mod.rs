//! TypeScript source, which is read and never executed: as type declarations, or as TypeBox builders.

mod algebra;
mod script;
mod typebox;
mod types;

pub(crate) use typebox::evaluate as evaluate_typebox;
pub(crate) use types::lower;
