//! The traits through which the machine calls outside code: patterns, formats, host callbacks and
//! observers.

use std::any::{Any, TypeId};
use std::fmt;

use crate::{Halt, Value, Work};

/// A predicate on decoded text. Its alternate `Display` form names it in a disassembly.
pub trait TextTest: fmt::Display + Send + Sync {
    /// Whether `text` passes.
    ///
    /// The machine has already paid for one pass over `text`; a test that does more pays `work`.
    fn test(&self, text: &str, cache: &mut Cache, work: &mut Work) -> Result<bool, Halt>;
}

/// A predicate on a whole value, whose objects have no repeated keys.
pub trait ValueTest: fmt::Display + Send + Sync {
    /// Whether `value` passes. The test pays `work` for all that it does.
    fn test(&self, value: Value<'_>, cache: &mut Cache, work: &mut Work) -> Result<bool, Halt>;
}

/// Picks which of several cases applies to a value, whose objects have no repeated keys.
pub trait Selector: fmt::Display + Send + Sync {
    /// The index of the case. With `None`, or an index that has no case, the value fails.
    fn select(
        &self,
        value: Value<'_>,
        cache: &mut Cache,
        work: &mut Work,
    ) -> Result<Option<usize>, Halt>;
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
pub struct Cache(
    /// The value with its type, which would take a virtual call to ask for.
    Option<(TypeId, Box<dyn Any + Send>)>,
);

impl Cache {
    /// The kept `T`, made by `make` on first use.
    #[inline]
    pub fn get_or_insert_with<T: Any + Send>(&mut self, make: impl FnOnce() -> T) -> &mut T {
        let kept: *mut dyn Any = match &mut self.0 {
            Some((id, kept)) if *id == TypeId::of::<T>() => &mut **kept,
            _ => self.insert(make),
        };
        // SAFETY: `insert` stores a value only with its own type's ID, and `self` stays borrowed.
        unsafe { &mut *kept.cast() }
    }

    #[cold]
    fn insert<T: Any + Send>(&mut self, make: impl FnOnce() -> T) -> &mut dyn Any {
        &mut *self.0.insert((TypeId::of::<T>(), Box::new(make()))).1
    }
}
