//! Registers the host program's formats, keywords and validators.

use std::sync::Arc;

use super::SchemaBuilder;
use crate::host::{Callback, ValueRef};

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
        let callback = Callback { name: name.clone(), check };
        self.options.front_end.extensions.formats.insert(name, Arc::new(callback));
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
        let name = name.into();
        let key = name.clone();
        let factory = move |value: &_| {
            compile(value).map(|check| Arc::new(Callback { name: name.clone(), check }) as _)
        };
        self.options.front_end.extensions.keywords.insert(key, Arc::new(factory));
        self
    }

    /// Adds a validator that JSON Type schemas can name. `check` gives the error's message.
    pub fn named_validator(
        mut self,
        name: impl Into<String>,
        check: impl Fn(ValueRef<'_>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        let name = name.into();
        let callback = Callback { name: name.clone(), check };
        self.options.front_end.extensions.validators.insert(name, Arc::new(callback));
        self
    }
}
