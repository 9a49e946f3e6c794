//! Formats, keywords and validators that the host program writes in Rust.

mod value;

use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;
use tapeline_vm::{Cache, OutOfWork, TextTest, Value, ValueTest, Work};

pub use value::{ValueRef, ValueType};

use crate::SchemaBuilder;
use crate::diagnostic::Fault;
use crate::ir::{HostId, HostTest, Rule, Test};
use crate::notation::Lowering;
use crate::source::Located;
use crate::wording::Quoted;

type TextCheck = dyn Fn(&str) -> Result<(), String> + Send + Sync;
type ValueCheck = dyn Fn(ValueRef<'_>) -> Result<(), String> + Send + Sync;
type Factory = dyn Fn(&serde_json::Value) -> Result<Arc<ValueCheck>, String> + Send + Sync;

/// What a builder has been given, by name.
#[derive(Clone, Default)]
pub(crate) struct Extensions {
    pub(crate) formats: HashMap<String, Arc<Callback<TextCheck>>>,
    keywords: HashMap<String, Arc<Factory>>,
    validators: HashMap<String, Arc<Callback<ValueCheck>>>,
}

impl Extensions {
    const FORMAT: &str = "format:";
    const KEYWORD: &str = "keyword:";
    const VALIDATOR: &str = "validator:";

    /// Each callback as `kind:name`, sorted.
    pub(crate) fn names(&self) -> Vec<String> {
        let formats = self.formats.keys().map(|name| [Self::FORMAT, name]);
        let keywords = self.keywords.keys().map(|name| [Self::KEYWORD, name]);
        let validators = self.validators.keys().map(|name| [Self::VALIDATOR, name]);
        let mut names: Vec<_> =
            formats.chain(keywords).chain(validators).map(|parts| parts.concat()).collect();
        names.sort_unstable();
        names
    }

    /// Just the callbacks with these [names](Self::names), or the first name that is missing.
    pub(crate) fn only<'n>(&self, names: &'n [String]) -> Result<Self, Quoted<'n>> {
        let is_named = |kind: &str, name: &str| names.contains(&[kind, name].concat());
        let mut kept = self.clone();
        kept.formats.retain(|name, _| is_named(Self::FORMAT, name));
        kept.keywords.retain(|name, _| is_named(Self::KEYWORD, name));
        kept.validators.retain(|name, _| is_named(Self::VALIDATOR, name));
        let found = kept.names();
        names.iter().find(|name| !found.contains(name)).map_or(Ok(kept), |name| Err(Quoted(name)))
    }
}

/// A host's function, which answers with a message when it refuses.
pub(crate) struct Callback<F: ?Sized> {
    name: String,
    pub(crate) check: Arc<F>,
}

impl SchemaBuilder {
    /// Adds the string format `name`, or replaces a built-in one. `check` gives the error's message.
    ///
    /// It is always checked, with or without [`assert_formats`](Self::assert_formats). Like every
    /// callback, it may be called more than once for a value, or not at all, and must give the same
    /// answer each time.
    pub fn format(
        mut self,
        name: impl Into<String>,
        check: impl Fn(&str) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        let name = name.into();
        let callback = Callback::<TextCheck> { name: name.clone(), check: Arc::new(check) };
        self.options.extensions.formats.insert(name, Arc::new(callback));
        self
    }

    /// Adds the keyword `name` to JSON Schema.
    ///
    /// Wherever a schema uses it, `compile` gets the keyword's value. It refuses the schema with a message,
    /// or gives the check for that place, which is called for values of every type.
    pub fn keyword<C>(
        mut self,
        name: impl Into<String>,
        compile: impl Fn(&serde_json::Value) -> Result<C, String> + Send + Sync + 'static,
    ) -> Self
    where
        C: Fn(ValueRef<'_>) -> Result<(), String> + Send + Sync + 'static,
    {
        let factory = move |value: &_| compile(value).map(|check| Arc::new(check) as _);
        self.options.extensions.keywords.insert(name.into(), Arc::new(factory));
        self
    }

    /// Adds a validator that JSON Type schemas can name. `check` gives the error's message.
    pub fn named_validator(
        mut self,
        name: impl Into<String>,
        check: impl Fn(ValueRef<'_>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        let name = name.into();
        let callback = Callback::<ValueCheck> { name: name.clone(), check: Arc::new(check) };
        self.options.extensions.validators.insert(name, Arc::new(callback));
        self
    }
}

impl<'a> Lowering<'a, '_> {
    /// The rule for the keyword `name` with `value`, if the host registered that keyword.
    pub(crate) fn host_keyword(
        &mut self,
        name: &'a str,
        value: Located<'a>,
    ) -> Result<Option<Rule<'a>>, Fault> {
        let Some(compile) = self.options.extensions.keywords.get(name) else { return Ok(None) };
        let check = serde_json::from_str(&value.json.to_string())
            .map_err(|error| error.to_string())
            .and_then(|value| compile(&value))
            .map_err(|why| Fault::invalid(value.origin, format!("bad {}: {why}", Quoted(name))))?;
        let host = self.ir.add_host(Arc::new(Callback { name: name.into(), check }));
        Ok(Some(Rule::new(Test::Host(host).into(), name, value.origin)))
    }

    /// The validator that the host registered as `name`.
    pub(crate) fn host_validator(&mut self, name: &str) -> Option<HostId> {
        let validator = Arc::clone(self.options.extensions.validators.get(name)?);
        Some(self.ir.add_host(validator))
    }
}

impl TextTest for Callback<TextCheck> {
    fn test(&self, text: &str, _: &mut Cache, _: &mut Work) -> Result<bool, OutOfWork> {
        Ok((self.check)(text).is_ok())
    }
}

impl ValueTest for Callback<ValueCheck> {
    /// What the callback costs is the host's affair, so a call counts as one step.
    fn test(&self, value: Value<'_>, _: &mut Cache, work: &mut Work) -> Result<bool, OutOfWork> {
        work.spend(1)?;
        Ok((self.check)(ValueRef(value)).is_ok())
    }
}

impl HostTest for Callback<ValueCheck> {
    fn message(&self, value: Value<'_>) -> String {
        (self.check)(ValueRef(value)).err().unwrap_or_default()
    }
}

impl<F: ?Sized> fmt::Display for Callback<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
