//! The traits through which the machine calls outside code: patterns, formats, host callbacks and
//! observers.

use std::any::Any;
use std::fmt;

use crate::{OutOfWork, Value, Work};

/// A predicate on decoded text. Its alternate `Display` form names it in a disassembly.
pub trait TextTest: fmt::Display + Send + Sync {
    /// Whether `text` passes.
    ///
    /// The machine has already paid for one pass over `text`; a test that does more pays `work`.
    fn test(&self, text: &str, cache: &mut Cache, work: &mut Work) -> Result<bool, OutOfWork>;
}

/// A predicate on a whole value, whose objects have no repeated keys.
pub trait ValueTest: fmt::Display + Send + Sync {
    /// Whether `value` passes. The test pays `work` for all that it does.
    fn test(&self, value: Value<'_>, cache: &mut Cache, work: &mut Work)
    -> Result<bool, OutOfWork>;
}

/// Picks which of several cases applies to a value, whose objects have no repeated keys.
pub trait Selector: fmt::Display + Send + Sync {
    /// The index of the case. With `None`, or an index that has no case, the value fails.
    fn select(
        &self,
        value: Value<'_>,
        cache: &mut Cache,
        work: &mut Work,
    ) -> Result<Option<usize>, OutOfWork>;
}

/// Watches, and steers, a program that was compiled with probes.
pub trait Observer<'t> {
    /// The run has reached the probe numbered `site`, on `value`.
    fn probe(&mut self, site: u32, value: Value<'t>) -> Answer;
}

impl<'t, F: FnMut(u32, Value<'t>) -> Answer> Observer<'t> for F {
    fn probe(&mut self, site: u32, value: Value<'t>) -> Answer {
        self(site, value)
    }
}

/// What an [`Observer`] tells the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The probe passes.
    Pass,
    /// The probe fails.
    Fail,
    /// End the run here. It can be resumed with the probe's verdict, or dropped.
    Pause,
}

/// What one test or selector keeps between calls on one thread, so that a warm run needs no lock or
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
