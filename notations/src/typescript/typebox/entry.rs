//! Picks the schema that records are checked against.

use foldhash::HashSet;

use super::Interpreter;
use super::link::ModuleId;
use super::value::{Datum, Value};
use crate::Result;
use crate::common::unknown_entry;
use crate::typescript::script::{Meaning, Place, ScopeId, Symbol, only_candidate};

/// What some top-level names hold.
#[derive(Default)]
struct Candidates<'s> {
    /// With those that were on the way to being one when they were refused.
    schemas: Vec<&'s str>,
    /// As `Module.Member`.
    members: Vec<&'s str>,
}

impl<'s> Interpreter<'s, '_, '_> {
    pub(super) fn entry(&mut self) -> Result<Value<'s>> {
        let name = match &self.project.cx.options.entry {
            Some(name) => self.project.arena.alloc_str(name),
            None => only_candidate(&self.candidates()?, "schema")?,
        };
        match self.find(name)? {
            Some(Value { datum: Datum::Module(module), .. }) => {
                let members = self.member_paths(name, module)?;
                self.named(only_candidate(&members, "schema")?)
            }
            Some(value) if value.kind().is_none() => Err(value.mismatch("a schema", value.place)),
            Some(schema) => Ok(schema),
            None => self.bare_member(name),
        }
    }

    fn named(&mut self, path: &'s str) -> Result<Value<'s>> {
        self.find(path)?.ok_or_else(|| unknown_entry(path, [].into_iter(), Place::start().origin()))
    }

    /// The member `name` of the one module that has it.
    fn bare_member(&mut self, name: &str) -> Result<Value<'s>> {
        let names = [self.project.exported_names(), self.project.all_names(ScopeId::ROOT)].concat();
        let Candidates { schemas, members } = self.classify(&names)?;
        let is_it = |path: &&str| path.split_once('.').is_some_and(|(_, member)| member == name);
        let matching: Vec<_> = members.iter().copied().filter(is_it).collect();
        if !matching.is_empty() {
            return self.named(only_candidate(&matching, "member of that name")?);
        }
        // A module that was refused may have had it.
        for &schema in &schemas {
            if self.is_written_as_module(schema) {
                self.find(schema)?;
            }
        }
        Err(unknown_entry(name, schemas.into_iter().chain(members), Place::start().origin()))
    }

    fn is_written_as_module(&mut self, name: &'s str) -> bool {
        let Ok(Some(Symbol::Declared(declared))) = self.project.top_level(name, Meaning::Value)
        else {
            return false;
        };
        let statements = self.project.declarations(declared);
        statements.iter().any(|&(_, place)| {
            [".Module(", ".Script("].iter().any(|it| self.project.text(place).contains(it))
        })
    }

    /// The default export; else the exported schemas; else all schemas. Members of modules come second.
    fn candidates(&mut self) -> Result<Vec<&'s str>> {
        let declared = self.project.declared_names(ScopeId::ROOT);
        for names in [vec!["default"], self.project.exported_names(), declared] {
            let Candidates { schemas, members } = self.classify(&names)?;
            if let Some(found) = [schemas, members].into_iter().find(|found| !found.is_empty()) {
                return Ok(found);
            }
        }
        self.project.check_reexports().map(|()| Vec::new())
    }

    fn classify(&mut self, names: &[&'s str]) -> Result<Candidates<'s>> {
        let (mut classify, mut modules) = (Candidates::default(), HashSet::default());
        let mut constants = HashSet::default();
        for &name in names {
            let Ok(Some(Symbol::Declared(declared))) = self.project.top_level(name, Meaning::Value)
            else {
                continue;
            };
            if !constants.insert((declared.scope, declared.name)) {
                continue;
            }
            self.context.uses_builders = false;
            match self.find(name) {
                Ok(Some(Value { datum: Datum::Module(module), .. })) if modules.insert(module) => {
                    classify.members.extend(self.member_paths(name, module)?);
                }
                Ok(Some(value)) if value.kind().is_some() => classify.schemas.push(name),
                Err(_) if self.context.uses_builders => classify.schemas.push(name),
                _ => {}
            }
        }
        Ok(classify)
    }

    fn member_paths(&mut self, name: &str, module: ModuleId) -> Result<Vec<&'s str>> {
        let members = self.module_at(module).names.clone().into_iter();
        members.map(|it| self.project.concat([name, ".", it].into_iter(), Place::start())).collect()
    }

    fn find(&mut self, path: &'s str) -> Result<Option<Value<'s>>> {
        let (first, mut rest) = split(path);
        let Some(symbol) = self.project.top_level(first, Meaning::Value)? else { return Ok(None) };
        let mut value = self.symbol(symbol, Place::start())?;
        while let Some(path) = rest {
            if let Datum::Module(module) = value.datum {
                let is_member = self.module_at(module).has(path);
                return is_member.then(|| self.member_link(module, path, value.place)).transpose();
            }
            let key;
            (key, rest) = split(path);
            let Some(member) = self.member_of(value, key, Place::start())? else { return Ok(None) };
            value = member;
        }
        Ok(Some(value))
    }
}

fn split(path: &str) -> (&str, Option<&str>) {
    path.split_once('.').map_or((path, None), |(first, rest)| (first, Some(rest)))
}
