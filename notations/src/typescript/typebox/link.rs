//! References between schemas: `Ref`, `Module` and `Recursive`.

use foldhash::{HashMap, HashSet};
use oxc_ast::ast::{Expression, ObjectPropertyKind};
use tapeline_ir::wording::{Quoted, suggestion};
use tapeline_ir::{BuildError, SchemaErrorKind};

use super::Interpreter;
use super::builders::Call;
use super::expression::Env;
use super::script::Definition;
use super::value::{Datum, Kind, Member, Value};
use crate::Result;
use crate::common::unknown;
use crate::typescript::script::{Evaluate, Meaning, Place, ScopeId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ModuleId(usize);

/// Named schemas that may refer to each other. `Recursive` makes one with a single member.
#[derive(Default)]
pub(super) struct Module<'s> {
    pub(super) names: Vec<&'s str>,
    members: HashMap<&'s str, Slot<'s>>,
    /// The declarations of a script that have type parameters.
    generics: HashMap<&'s str, &'s Definition<'s>>,
    /// If it only binds the names of parameters: the module, or none, that other names belong to.
    outer: Option<Outer>,
    /// Whether all its names are known.
    pub(super) is_complete: bool,
}

#[derive(Clone, Copy)]
struct Outer(Option<ModuleId>);

#[derive(Clone, Copy)]
enum Slot<'s> {
    Written(&'s Expression<'s>, Env<'s>),
    Defined(&'s Definition<'s>),
    Evaluating,
    Done(Value<'s>),
}

/// Where a reference leads.
#[derive(Clone, Copy)]
pub(super) enum Link<'s> {
    /// To the member of the module with this name, or else to the schema with this `$id`.
    Name {
        name: &'s str,
        module: Option<ModuleId>,
        scope: ScopeId,
    },
    Schema(&'s Value<'s>),
    /// To the result of an operator whose operands could not be looked into yet.
    Result(&'s Call<'s>),
}

impl<'s> Module<'s> {
    pub(super) fn has(&self, name: &str) -> bool {
        self.members.contains_key(name)
    }

    pub(super) fn generic(&self, name: &str) -> Option<&'s Definition<'s>> {
        self.generics.get(name).copied()
    }

    pub(super) fn define(
        &mut self,
        name: &'s str,
        definition: &'s Definition<'s>,
        is_generic: bool,
    ) {
        if is_generic {
            self.generics.insert(name, definition);
        } else {
            self.set(name, Slot::Defined(definition));
        }
    }

    fn set(&mut self, name: &'s str, slot: Slot<'s>) {
        if self.members.insert(name, slot).is_none() {
            self.names.push(name);
        }
    }
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn module_at(&mut self, id: ModuleId) -> &mut Module<'s> {
        &mut self.memo.modules[id.0]
    }

    pub(super) fn new_module(&mut self) -> ModuleId {
        self.memo.modules.push(Module::default());
        ModuleId(self.memo.modules.len() - 1)
    }

    /// Runs `step` with each `Ref` in it referring to `module`.
    fn within<T>(&mut self, module: Option<ModuleId>, step: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.context.module, module), self.context.uses_module);
        let result = step(self);
        (self.context.module, self.context.uses_module) = outer;
        result
    }

    /// `Module(members)`. The members that are written in place are evaluated when they are reached.
    pub(super) fn module(&mut self, members: &'s Expression<'s>, env: Env<'s>) -> Result<ModuleId> {
        let id = self.new_module();
        self.within(Some(id), |this| {
            let Expression::ObjectExpression(written) = members.get_inner_expression() else {
                let members = this.evaluate(members, env)?;
                return this.add_members(id, members);
            };
            for member in &written.properties {
                match member {
                    ObjectPropertyKind::ObjectProperty(member) => {
                        let name = this.key(&member.key, env)?;
                        this.module_at(id).set(name, Slot::Written(&member.value, env));
                    }
                    ObjectPropertyKind::SpreadProperty(spread) => {
                        let members = this.spread(spread, env)?;
                        this.add_members(id, members)?;
                    }
                }
            }
            Ok(())
        })?;
        self.module_at(id).is_complete = true;
        Ok(id)
    }

    /// The schema that `body` gives with each `Ref` to one of `names` replaced.
    pub(super) fn with_names(
        &mut self,
        names: &[Member<'s>],
        body: &'s Expression<'s>,
        env: Env<'s>,
    ) -> Result<Value<'s>> {
        self.project.spend(names.len(), self.project.place(env.scope, body))?;
        let (id, outer) = (self.new_module(), Some(Outer(self.context.module)));
        let module = self.module_at(id);
        names.iter().for_each(|it| module.set(it.key, Slot::Done(it.value)));
        (module.outer, module.is_complete) = (outer, true);
        self.context.uses_module = true;
        self.within(Some(id), |this| this.evaluate(body, env))?.expect_schema()
    }

    fn add_members(&mut self, module: ModuleId, members: Value<'s>) -> Result<()> {
        for member in members.expect_properties()? {
            self.project.spend(1, member.key_place)?;
            self.set_member(module, member.key, member.value);
        }
        Ok(())
    }

    fn set_member(&mut self, module: ModuleId, name: &'s str, schema: Value<'s>) -> Value<'s> {
        let schema = self.marked(schema, |object| object.name = object.name.or(Some(name)));
        self.module_at(module).set(name, Slot::Done(schema));
        schema
    }

    /// `module.Import(name, options)`.
    pub(super) fn import(&mut self, module: ModuleId, call: Call<'s>) -> Result<Value<'s>> {
        let (name, at) = (call.argument(0).expect_str()?, call.argument(0).place);
        let members = self.module_at(module);
        if !members.has(name) {
            let message = unknown("module member", name, members.names.iter().copied());
            return Err(BuildError::unresolved(at.origin(), message));
        }
        let link = self.member_link(module, name, call.at)?;
        self.under_options(link, call.options(1)?)
    }

    pub(super) fn member_link(
        &mut self,
        module: ModuleId,
        name: &'s str,
        at: Place,
    ) -> Result<Value<'s>> {
        self.link(Link::Name { name, module: Some(module), scope: ScopeId::ROOT }, at)
    }

    /// `module.name`: the member itself, so that it has its marks, or a link if it is not complete yet.
    pub(super) fn member_by_name(
        &mut self,
        module: ModuleId,
        name: &'s str,
        at: Place,
    ) -> Result<Value<'s>> {
        match self.nested(at, |this| this.module_member(module, name, at)) {
            Err(error) if error.kind == SchemaErrorKind::Unresolved => {
                self.member_link(module, name, at)
            }
            member => member,
        }
    }

    /// The members of `module`, as a plain object of links.
    pub(super) fn module_as_object(&mut self, module: ModuleId, at: Place) -> Result<Value<'s>> {
        let names = self.module_at(module).names.clone().into_iter();
        let members = names.map(|name| Ok(Member::new(name, self.member_link(module, name, at)?)));
        let members = members.collect::<Result<Vec<_>>>()?;
        self.plain(&members, at)
    }

    /// A link to `name` in the module that is being evaluated, or to the schema with that `$id`.
    pub(super) fn named_link(
        &mut self,
        name: &'s str,
        scope: ScopeId,
        at: Place,
    ) -> Result<Value<'s>> {
        self.context.uses_module = true;
        let mut module = self.context.module;
        while let Some(id) = module
            && let Some(Outer(outer)) = self.module_at(id).outer
        {
            if self.module_at(id).has(name) {
                return self.module_member(id, name, at);
            }
            self.project.spend(1, at)?;
            module = outer;
        }
        self.link(Link::Name { name, module, scope }, at)
    }

    pub(super) fn link(&mut self, link: Link<'s>, at: Place) -> Result<Value<'s>> {
        self.schema(Kind::Link(link), &[], at)
    }

    /// `Ref(name)` or `Ref(schema)`.
    pub(super) fn reference(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let target = call.argument(0);
        match (target.as_str(), target.datum) {
            (Some(name), _) => self.named_link(name, call.scope, call.at),
            (None, Datum::Object(_)) => {
                self.link(Link::Schema(self.project.arena.alloc(target)), call.at)
            }
            _ => Err(target.mismatch("a name or a schema", target.place)),
        }
    }

    /// `Recursive(This => schema, options)`.
    pub(super) fn recursive(&mut self, call: Call<'s>) -> Result<Value<'s>> {
        let (module, options) = (self.new_module(), call.options(1)?);
        let name = options.get("$id").and_then(Value::as_str).unwrap_or("This");
        let this = self.member_link(module, name, call.at)?;
        let body = self.apply(call.argument(0), &[this], call.at)?.expect_schema()?;
        let schema = self.under_options(body, options)?;
        self.set_member(module, name, schema);
        self.module_at(module).is_complete = true;
        Ok(schema)
    }

    /// The schema at the end of any links that `schema` starts.
    pub(super) fn dereference(&mut self, schema: Value<'s>) -> Result<Value<'s>> {
        const MAX_LINKS: usize = 1024;
        let spot = |place: Place| (place.origin().source, place.origin().span);
        let (mut target, mut passed) = (schema, HashSet::default());
        for _ in 0..MAX_LINKS {
            let Some(Kind::Link(link)) = target.kind() else { return Ok(target) };
            passed.insert(spot(target.place));
            target = self.follow(link, target.place)?;
        }
        if passed.contains(&spot(target.place)) {
            return Err(in_place_cycle(schema.place));
        }
        let message = format!("this starts a chain of more than the limit of {MAX_LINKS} links");
        Err(BuildError::limit(schema.place.origin(), message))
    }

    /// Fails as unresolved also when the target is not there *yet*, which makes an operator wait.
    pub(super) fn follow(&mut self, link: Link<'s>, at: Place) -> Result<Value<'s>> {
        self.nested(at, |this| match link {
            Link::Schema(schema) => Ok(*schema),
            Link::Result(call) => this.delayed(call),
            Link::Name { name, module: Some(module), .. }
                if !this.module_at(module).is_complete || this.module_at(module).has(name) =>
            {
                this.module_member(module, name, at)
            }
            Link::Name { name, module, scope } => this.with_id(name, scope, at).ok_or_else(|| {
                let members = module.iter().flat_map(|id| &this.memo.modules[id.0].names);
                let hint = suggestion(name, members.chain(this.memo.ids.keys()).copied());
                let name = Quoted(name);
                let message =
                    format!("{name} is no member of an enclosing module and no $id{hint}");
                BuildError::unresolved(at.origin(), message)
            }),
        })
    }

    fn module_member(&mut self, id: ModuleId, name: &'s str, at: Place) -> Result<Value<'s>> {
        let module = self.module_at(id);
        let slot = module.members.get(name).copied().filter(|_| module.is_complete);
        let schema = match slot {
            Some(Slot::Done(schema)) => return Ok(schema),
            Some(slot @ Slot::Written(written, env)) => {
                self.fill(id, name, slot, |this| this.evaluate(written, env))
            }
            Some(slot @ Slot::Defined(it)) => {
                self.fill(id, name, slot, |this| this.instantiate(it, &[], at))
            }
            Some(Slot::Evaluating) | None => {
                let message = format!("{} is looked into before it is complete", Quoted(name));
                Err(BuildError::unresolved(at.origin(), message))
            }
        };
        Ok(self.set_member(id, name, schema?.expect_schema()?))
    }

    /// Runs `evaluate` for the member `name`, which meanwhile cannot be looked into.
    fn fill<T>(
        &mut self,
        id: ModuleId,
        name: &'s str,
        slot: Slot<'s>,
        evaluate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.module_at(id).set(name, Slot::Evaluating);
        let schema = self.within(Some(id), evaluate);
        self.module_at(id).set(name, slot);
        schema
    }

    fn delayed(&mut self, call: &'s Call<'s>) -> Result<Value<'s>> {
        let address = std::ptr::from_ref(call).addr();
        if let Some(&known) = self.memo.delayed.get(&address) {
            return known.ok_or_else(|| in_place_cycle(call.at));
        }
        self.memo.delayed.insert(address, None);
        let result = self.operate(*call);
        self.memo.delayed.remove(&address);
        result.inspect(|&result| _ = self.memo.delayed.insert(address, Some(result)))
    }

    /// The schema with this `$id`. Failing those met so far, the constants in reach are tried.
    fn with_id(&mut self, id: &str, scope: ScopeId, at: Place) -> Option<Value<'s>> {
        // Operators wait while constants are tried, or each try would start the search again.
        if !self.memo.ids.contains_key(id) && !self.context.is_searching {
            self.context.is_searching = true;
            let names =
                |scope| self.project.all_names(scope).into_iter().map(move |it| (scope, it));
            for (scope, name) in names(scope).chain(names(ScopeId::ROOT)).collect::<Vec<_>>() {
                if let Ok(Some(symbol)) = self.project.lookup(scope, name, Meaning::Value, at)
                    && self.within(None, |this| this.symbol(symbol, at)).is_ok()
                    && self.memo.ids.contains_key(id)
                {
                    break;
                }
            }
            self.context.is_searching = false;
        }
        self.memo.ids.get(id).copied()
    }
}

fn in_place_cycle(at: Place) -> BuildError {
    let message = "this refers to itself without passing through a property or element";
    BuildError::invalid(at.origin(), message)
}
