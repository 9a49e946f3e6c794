//! `declare module "./file" { ... }`, which adds to another file's declarations. It is not applied, so
//! a type that it would change must not be used.

use oxc_ast::ast::{Statement, TSExternalModuleDeclaration};
use tapeline_ir::BuildError;
use tapeline_ir::wording::Quoted;

use super::{Declared, Meaning, Project, ScopeId, Symbol};
use crate::Result;

pub(super) type Augmentation<'s> = (ScopeId, &'s TSExternalModuleDeclaration<'s>);

impl<'s> Project<'s, '_, '_> {
    /// Refuses the first augmentation, in the files read so far, of a type that `is_used`.
    pub(crate) fn refuse_augmented(
        &mut self,
        is_used: impl Fn(Declared<'s>) -> bool,
    ) -> Result<()> {
        for (scope, module) in std::mem::take(&mut self.augmentations) {
            // A file that cannot be read has given no type.
            let Ok(Some(file)) = self.imported_file(scope, &module.id) else { continue };
            for statement in module.body.iter().flat_map(|block| &block.body) {
                let declaration = match statement {
                    Statement::ExportDeclaration(export) => Some(&export.declaration),
                    _ => statement.as_declaration(),
                };
                let Some(id) = declaration.and_then(|written| written.id()) else { continue };
                let at = self.place(scope, id);
                let found = self.member(Symbol::File(file), id.name.as_str(), Meaning::Type, at);
                if matches!(found, Ok(Some(Symbol::Declared(declared))) if is_used(declared)) {
                    let name = Quoted(&id.name);
                    let message =
                        format!("adding to {name} with \"declare module\" is not supported");
                    return Err(BuildError::unsupported(at.origin(), message));
                }
            }
        }
        Ok(())
    }
}
