//! The types of all documents, and the ids that link them.

use std::ops::Index;

use foldhash::HashMap;
use tapeline_ir::BuildError;
use tapeline_ir::budget::Budget;
use tapeline_ir::on_cycles;
use tapeline_ir::source::{Located, Origin};
use tapeline_ir::wording::Quoted;

use crate::common::{COPY_STEPS, expansion_budget, spend, text_steps, unknown};
use crate::keyed::Keyed;
use crate::{Lowering, Result};

/// An index into [`Module::types`].
pub(super) type TypeId = usize;

#[derive(Default)]
pub(super) struct Module<'a> {
    /// Each type stands after those that are written in it.
    pub(super) types: Vec<Type<'a>>,
    by_id: HashMap<&'a str, TypeId>,
    ids: Vec<&'a str>,
}

pub(super) struct Type<'a> {
    pub(super) at: Located<'a>,
    pub(super) kind: Kind<'a>,
    pub(super) name: Option<&'a str>,
}

pub(super) enum Kind<'a> {
    Any,
    Bool,
    Num,
    Str,
    /// With the type of its payload.
    Bin(TypeId),
    Const(Located<'a>),
    /// A `con` with no value.
    Undefined,
    /// `arr` and `tup`.
    Array {
        head: Vec<TypeId>,
        run: Option<TypeId>,
        tail: Vec<TypeId>,
    },
    /// Once the module is resolved, `fields` has the inherited ones too.
    Object {
        fields: Vec<Field<'a>>,
        extends: Vec<Located<'a>>,
    },
    /// A field that says more about its value than the value's type does.
    Field(TypeId),
    Map(TypeId),
    /// `target` is set when the module is resolved.
    Ref {
        id: Located<'a>,
        target: TypeId,
    },
    Or(Vec<TypeId>),
    Function,
}

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) key: &'a str,
    /// Where the key is written.
    pub(super) at: Located<'a>,
    pub(super) value: TypeId,
    pub(super) is_optional: bool,
}

impl Kind<'_> {
    /// The types that this one applies to the value itself.
    pub(super) fn in_place(&self) -> &[TypeId] {
        match self {
            Kind::Field(target) | Kind::Ref { target, .. } => std::slice::from_ref(target),
            Kind::Or(variants) => variants,
            _ => &[],
        }
    }
}

impl<'a> Index<TypeId> for Module<'a> {
    type Output = Type<'a>;

    fn index(&self, id: TypeId) -> &Type<'a> {
        &self.types[id]
    }
}

impl<'a> Module<'a> {
    pub(super) fn find(&self, id: &str) -> Option<TypeId> {
        self.by_id.get(id).copied()
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.ids.iter().copied()
    }

    /// Gives `id`, which is written at `at`, to a type. A field may repeat the id of its value.
    pub(super) fn register(&mut self, id: &'a str, of: TypeId, at: Origin<'_>) -> Result<()> {
        match self.by_id.insert(id, of) {
            None => self.ids.push(id),
            Some(first) if self.past_fields(first) == self.past_fields(of) => {}
            Some(_) => {
                return Err(BuildError::invalid(
                    at,
                    format!("two types have the id {}", Quoted(id)),
                ));
            }
        }
        self.types[of].name.get_or_insert(id);
        Ok(())
    }

    /// Links references, refuses in-place cycles, and copies inherited fields.
    pub(super) fn resolve(&mut self, cx: &Lowering<'_, '_>) -> Result<()> {
        for index in 0..self.types.len() {
            if let Kind::Ref { id, .. } = self[index].kind {
                self.types[index].kind = Kind::Ref { id, target: self.target(id)? };
            }
        }
        let cyclic = on_cycles(self.types.len(), |id| self[id].kind.in_place().iter().copied());
        self.refuse_cycle(&cyclic, "refers to itself with no object or array between")?;

        let parents =
            (0..self.types.len()).map(|id| self.parents(id)).collect::<Result<Vec<_>, _>>()?;
        let cyclic = on_cycles(parents.len(), |id| parents[id].iter().copied());
        self.refuse_cycle(&cyclic, "extends itself")?;
        self.inherit(parents, &mut expansion_budget(cx))
    }

    fn target(&self, at: Located<'a>) -> Result<TypeId> {
        let id = at.expect_str()?;
        self.find(id)
            .ok_or_else(|| BuildError::unresolved(at.origin, unknown("id", id, self.ids())))
    }

    pub(super) fn past_fields(&self, mut id: TypeId) -> TypeId {
        while let Kind::Field(value) = self[id].kind {
            id = value;
        }
        id
    }

    fn refuse_cycle(&self, cyclic: &[bool], what: &str) -> Result<()> {
        let on_cycle = || self.types.iter().zip(cyclic).filter_map(|(of, &is)| is.then_some(of));
        let Some(of) = on_cycle().find(|of| of.name.is_some()).or(on_cycle().next()) else {
            return Ok(());
        };
        let name = of.name.map_or(String::new(), |name| format!("{} ", Quoted(name)));
        Err(BuildError::invalid(of.at.origin, format!("the type {name}{what}")))
    }

    fn parents(&self, id: TypeId) -> Result<Vec<TypeId>> {
        let Kind::Object { extends, .. } = &self[id].kind else { return Ok(Vec::new()) };
        let parent = |at: &Located<'a>| {
            let parent = self.past_fields(self.target(*at)?);
            if matches!(self[parent].kind, Kind::Object { .. }) {
                return Ok(parent);
            }
            let id = Quoted(at.expect_str()?);
            Err(BuildError::invalid(
                at.origin,
                format!("{id} is not an \"obj\", so it cannot be extended"),
            ))
        };
        extends.iter().map(parent).collect()
    }

    /// Completes each object after its parents. An object's list of `parents` is emptied when it is done.
    fn inherit(&mut self, mut parents: Vec<Vec<TypeId>>, budget: &mut Budget) -> Result<()> {
        let mut pending: Vec<_> = (0..parents.len()).map(|id| (id, false)).collect();
        while let Some((id, is_ready)) = pending.pop() {
            match (&parents[id][..], is_ready) {
                ([], _) => {}
                (own, false) => {
                    pending.push((id, true));
                    pending.extend(own.iter().map(|&parent| (parent, false)));
                }
                (_, true) => self.copy_fields(&std::mem::take(&mut parents[id]), id, budget)?,
            }
        }
        Ok(())
    }

    fn copy_fields(
        &mut self,
        parents: &[TypeId],
        subtype: TypeId,
        budget: &mut Budget,
    ) -> Result<()> {
        let mut all = Keyed::default();
        for &field in parents.iter().chain([&subtype]).flat_map(|&id| self.fields(id)) {
            let steps = COPY_STEPS + text_steps(field.key.len());
            spend(budget, steps, "\"extends\"", self[subtype].at.origin)?;
            all.set(field.key, field);
        }
        if let Kind::Object { fields, .. } = &mut self.types[subtype].kind {
            *fields = all.items;
        }
        Ok(())
    }

    fn fields(&self, id: TypeId) -> &[Field<'a>] {
        if let Kind::Object { fields, .. } = &self[id].kind { fields } else { &[] }
    }
}
