//! Predicates on strings that the machine calls but does not implement: patterns and formats.

use std::any::Any;
use std::fmt;

use crate::{OutOfWork, Work};

/// A predicate on decoded text. Its `Display` form names it in a disassembly.
pub trait TextTest: fmt::Display + Send + Sync {
    /// Whether `text` passes.
    ///
    /// The machine has already paid for one pass over `text`; a test that does more pays `work`.
    fn test(&self, text: &str, cache: &mut Cache, work: &mut Work) -> Result<bool, OutOfWork>;
}

/// What one [`TextTest`] keeps between calls on one thread, so that a warm run needs no lock or
/// allocation.
#[derive(Default)]
pub struct Cache(Option<Box<dyn Any + Send>>);

impl Cache {
    /// The kept `T`, made by `make` on first use.
    #[inline]
    pub fn get_or_insert_with<T: Any + Send>(&mut self, make: impl FnOnce() -> T) -> &mut T {
        let kept = match self.0.take() {
            Some(kept) if kept.is::<T>() => kept,
            _ => Box::new(make()),
        };
        self.0.insert(kept).downcast_mut().expect("the type was checked above")
    }
}
