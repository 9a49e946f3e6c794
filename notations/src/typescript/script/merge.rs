//! Declarations that merge across files: globals, ambient modules (`declare module "name"` in a
//! script), and augmentations (the same in a module).
//!
//! Each block keeps a scope of its own, since it sees its own file's imports. The scopes that merge
//! form a group.

use foldhash::HashMap;
use oxc_ast::ast::StringLiteral;
use tapeline_ir::BuildError;
use tapeline_ir::wording::Quoted;

use super::declare::Binding;
use super::{Declaration, Declared, Evaluate, Meaning, Place, Project, ScopeId, Symbol};
use crate::Result;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Group {
    Global,
    /// An ambient module or a namespace in a group, by its first scope.
    Of(ScopeId),
    /// All augmentations. What each adds to is worked out only when one of its names is wanted.
    Augmentations,
}

/// What a scope of [`Group::Augmentations`] adds to.
#[derive(Clone, Copy)]
pub(super) enum Target<'s> {
    Module(&'s StringLiteral<'s>),
    /// A namespace in the target of the scope around.
    Namespace(&'s str),
    /// The root file. The entry's scope adds nothing to it, but sees its exports in the same way.
    Root,
}

#[derive(Default)]
pub(super) struct Groups<'s> {
    /// The scopes of a group that declare or export a name.
    scopes: HashMap<(Group, &'s str), Vec<ScopeId>>,
    /// The first scope of each ambient module.
    modules: HashMap<&'s str, ScopeId>,
    namespaces: HashMap<(Group, &'s str), ScopeId>,
    targets: HashMap<ScopeId, Target<'s>>,
    augmenting: Vec<ScopeId>,
    /// The `declare global` blocks and ambient modules of the root file, where the entry may be too.
    pub(super) root_blocks: Vec<ScopeId>,
    /// The types that have been merged, each with the number of its declarations at the time.
    merged: Vec<(Declared<'s>, usize)>,
}

impl<'s> Project<'s, '_, '_> {
    /// Every declaration of the type `of`, in whichever file, each with its own scope.
    pub(crate) fn merged(&mut self, of: Declared<'s>, at: Place) -> Result<Vec<Declared<'s>>> {
        let parts = self.parts(of, at)?;
        self.groups.merged.push((of, parts.len()));
        Ok(parts)
    }

    /// Refuses a type that `is_used` without all that other files add to it: it cannot be merged, or
    /// it was evaluated before such a file was read.
    pub(crate) fn refuse_augmented(
        &mut self,
        is_used: impl Fn(Declared<'s>) -> bool,
    ) -> Result<()> {
        let mut counts = HashMap::default();
        for (of, count) in std::mem::take(&mut self.groups.merged) {
            if counts.insert((of.scope, of.name), count).is_none() {
                self.refuse_beyond(of, count)?;
            }
        }
        for scope in self.groups.augmenting.clone() {
            for name in self.declared_names(scope) {
                if let Some(of) = self.augmented(scope, name, Place::start())
                    && is_used(of)
                    && !counts.contains_key(&(of.scope, of.name))
                {
                    self.refuse_beyond(of, self.declarations(of).len())?;
                }
            }
        }
        Ok(())
    }

    fn refuse_beyond(&mut self, of: Declared<'s>, count: usize) -> Result<()> {
        let parts = self.parts(of, Place::start())?;
        let Some(&late) = parts.last().filter(|_| parts.len() > count) else { return Ok(()) };
        let name = Quoted(of.name);
        let message = match late.declaration {
            Declaration::Interface(_) => format!(
                "this adds to {name} after it was used; import this file from the root file with \
                 import \"./file\""
            ),
            _ => format!("adding to {name} with \"declare module\" is not supported"),
        };
        Err(BuildError::unsupported(self.declarations(late)[0].1.origin(), message))
    }

    fn parts(&mut self, of: Declared<'s>, at: Place) -> Result<Vec<Declared<'s>>> {
        let group = self[of.scope].group.filter(|&group| group != Group::Augmentations);
        let mut scopes = group.map_or(vec![of.scope], |group| self.sharing(group, of.name).into());
        for scope in self.sharing(Group::Augmentations, of.name).to_vec() {
            self.spend(scopes.len(), at)?;
            let target = self.augmented(scope, of.name, at);
            if !scopes.contains(&scope)
                && target.is_some_and(|it| it.name == of.name && scopes.contains(&it.scope))
            {
                scopes.push(scope);
            }
        }
        let parts = scopes.iter().flat_map(|&scope| {
            self[scope].names.get(of.name).iter().filter_map(move |binding| match *binding {
                Binding::Declared(declaration, _) => Some(Declared { scope, declaration, ..of }),
                _ => None,
            })
        });
        let parts: Vec<_> = parts.collect();
        self.spend(parts.len(), at).map(|()| parts)
    }

    /// The type that `name`, which the augmentation `scope` declares, adds to.
    fn augmented(&mut self, scope: ScopeId, name: &'s str, at: Place) -> Option<Declared<'s>> {
        let target = self.target(scope, at)?;
        match self.member(target, name, Meaning::Type, at) {
            Ok(Some(Symbol::Declared(declared))) => Some(declared),
            _ => None,
        }
    }

    /// What `scope` adds to, if it is an augmentation of something that can be read.
    pub(super) fn target(&mut self, scope: ScopeId, at: Place) -> Option<Symbol<'s>> {
        match *self.groups.targets.get(&scope)? {
            Target::Module(from) => self.imported_file(scope, from).ok()?.map(Symbol::File),
            Target::Root => Some(Symbol::File(ScopeId::ROOT)),
            Target::Namespace(name) => {
                let parent = self[scope].parent?;
                let found = self.nested(at, |this| match this.target(parent, at) {
                    Some(outer) => this.member(outer, name, Meaning::Container, at),
                    None => Ok(None),
                });
                found.ok()?
            }
        }
    }

    /// The augmentations that give the module or namespace `scope` a member `name`.
    pub(super) fn additions(&mut self, scope: ScopeId, name: &str, at: Place) -> Vec<ScopeId> {
        let mut found = self.sharing(Group::Augmentations, name).to_vec();
        found.retain(|&addition| {
            let target = self.spend(1, at).ok().and_then(|()| self.target(addition, at));
            match target {
                Some(Symbol::File(other))
                | Some(Symbol::Declared(Declared {
                    declaration: Declaration::Namespace(other),
                    ..
                })) => self.first_block(other) == self.first_block(scope),
                _ => false,
            }
        });
        found
    }

    fn first_block(&self, scope: ScopeId) -> ScopeId {
        if let Some(Group::Of(first)) = self[scope].group { first } else { scope }
    }

    /// The scopes of `group` that declare or export `name`.
    pub(super) fn sharing<'p>(&'p self, group: Group, name: &'p str) -> &'p [ScopeId] {
        let scopes: &HashMap<(Group, &str), _> = &self.groups.scopes;
        scopes.get(&(group, name)).map_or(&[], Vec::as_slice)
    }

    /// Lets the group of `scope`, if it has one, see its `name`.
    pub(super) fn share(&mut self, scope: ScopeId, name: &'s str) {
        let Some(group) = self[scope].group else { return };
        let scopes = self.groups.scopes.entry((group, name)).or_default();
        if scopes.last() != Some(&scope) {
            scopes.push(scope);
        }
    }

    pub(super) fn ambient_module(&self, name: &str) -> Option<ScopeId> {
        self.groups.modules.get(name).copied()
    }

    /// The group of the new `scope` of `declare module "name"`.
    pub(super) fn module_group(&mut self, scope: ScopeId, name: &'s StringLiteral<'s>) -> Group {
        let is_in_script =
            self[scope].parent.is_some_and(|it| self[it].group == Some(Group::Global));
        if is_in_script && !super::locate::is_relative(&name.value) {
            self.note_block(scope);
            return Group::Of(*self.groups.modules.entry(name.value.as_str()).or_insert(scope));
        }
        self.augment(scope, Target::Module(name))
    }

    /// The group of the new `scope` of the namespace `name`, which is declared in `outer`.
    pub(super) fn namespace_group(&mut self, scope: ScopeId, outer: Group, name: &'s str) -> Group {
        match outer {
            Group::Augmentations => self.augment(scope, Target::Namespace(name)),
            _ => Group::Of(*self.groups.namespaces.entry((outer, name)).or_insert(scope)),
        }
    }

    pub(super) fn note_block(&mut self, scope: ScopeId) {
        if self[scope].parent == Some(ScopeId::ROOT) {
            self.groups.root_blocks.push(scope);
        }
    }

    /// Puts the exports of the root file in reach of `scope`.
    pub(super) fn see_root_exports(&mut self, scope: ScopeId) {
        self.groups.targets.insert(scope, Target::Root);
    }

    fn augment(&mut self, scope: ScopeId, target: Target<'s>) -> Group {
        self.groups.targets.insert(scope, target);
        self.groups.augmenting.push(scope);
        Group::Augmentations
    }
}
