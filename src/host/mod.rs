//! Formats, keywords and validators that the host program writes in Rust.

mod value;

use std::fmt;

use tapeline_ir::HostTest;
use tapeline_notations::HostFormat;
use tapeline_vm::{Cache, Halt, TextTest, Value, ValueTest, Work};

pub use value::{ValueRef, ValueType};

/// A host's function, which answers with a message when a value fails.
pub(crate) struct Callback<F> {
    pub(crate) name: String,
    pub(crate) check: F,
}

impl<F: Fn(&str) -> Result<(), String> + Send + Sync> TextTest for Callback<F> {
    fn test(&self, text: &str, _: &mut Cache, _: &mut Work) -> Result<bool, Halt> {
        Ok((self.check)(text).is_ok())
    }
}

impl<F: Fn(&str) -> Result<(), String> + Send + Sync> HostFormat for Callback<F> {
    fn message(&self, text: &str) -> Option<String> {
        (self.check)(text).err()
    }
}

impl<F: Fn(ValueRef<'_>) -> Result<(), String> + Send + Sync> ValueTest for Callback<F> {
    /// What the callback costs is the host's affair, so a call counts as one step.
    fn test(&self, value: Value<'_>, _: &mut Cache, work: &mut Work) -> Result<bool, Halt> {
        work.spend(1)?;
        Ok((self.check)(ValueRef(value)).is_ok())
    }
}

impl<F: Fn(ValueRef<'_>) -> Result<(), String> + Send + Sync> HostTest for Callback<F> {
    fn message(&self, value: Value<'_>) -> String {
        (self.check)(ValueRef(value)).err().unwrap_or_default()
    }
}

impl<F> fmt::Display for Callback<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
