//! Values that a higher layer keeps in a schema, which does not know their types.

use std::any::Any;

use tapeline_ir::lazy::Lazy;

/// At most one value of each type. It is a linked list that only grows, so reading takes no lock.
#[derive(Default)]
pub(crate) struct Cache(Lazy<(Box<dyn Any + Send + Sync>, Cache)>);

impl Cache {
    /// The value of type `T`, which `make` gives on first use.
    pub(crate) fn get_or_init<T: Any + Send + Sync>(&self, make: impl FnOnce() -> T) -> &T {
        let new = || (Box::new(Lazy::<T>::new()) as _, Self::default());
        let (first, rest) = self.0.get_or_init(new);
        match first.downcast_ref::<Lazy<T>>() {
            Some(cell) => cell.get_or_init(make),
            None => rest.get_or_init(make),
        }
    }
}
