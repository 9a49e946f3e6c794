//! The formats, keywords and validators that the host program registered.

use std::sync::Arc;

use foldhash::HashMap;
use tapeline_ir::HostTest;
use tapeline_ir::wording::Quoted;
use tapeline_vm::TextTest;

/// Makes the test for one use of a keyword from the keyword's value, or says why that is a bad one.
type Factory = dyn Fn(&serde_json::Value) -> Result<Arc<dyn HostTest>, String> + Send + Sync;

/// What a builder has been given, by name.
#[derive(Clone, Default)]
pub struct Extensions {
    pub formats: HashMap<String, Arc<dyn HostFormat>>,
    pub keywords: HashMap<String, Arc<Factory>>,
    pub validators: HashMap<String, Arc<dyn HostTest>>,
}

/// A format written in Rust.
pub trait HostFormat: TextTest {
    /// Why `text` fails, if it does.
    fn message(&self, text: &str) -> Option<String>;
}

impl Extensions {
    const FORMAT: &str = "format:";
    const KEYWORD: &str = "keyword:";
    const VALIDATOR: &str = "validator:";

    /// Each callback as `kind:name`, sorted.
    pub fn names(&self) -> Vec<String> {
        let formats = self.formats.keys().map(|name| [Self::FORMAT, name]);
        let keywords = self.keywords.keys().map(|name| [Self::KEYWORD, name]);
        let validators = self.validators.keys().map(|name| [Self::VALIDATOR, name]);
        let mut names: Vec<_> =
            formats.chain(keywords).chain(validators).map(|parts| parts.concat()).collect();
        names.sort_unstable();
        names
    }

    /// Just the callbacks with these [names](Self::names), or the first name that is missing.
    pub fn only<'n>(&self, names: &'n [String]) -> Result<Self, Quoted<'n>> {
        let is_named = |kind: &str, name: &str| names.contains(&[kind, name].concat());
        let mut kept = self.clone();
        kept.formats.retain(|name, _| is_named(Self::FORMAT, name));
        kept.keywords.retain(|name, _| is_named(Self::KEYWORD, name));
        kept.validators.retain(|name, _| is_named(Self::VALIDATOR, name));
        let found = kept.names();
        names.iter().find(|name| !found.contains(name)).map_or(Ok(kept), |name| Err(Quoted(name)))
    }
}
