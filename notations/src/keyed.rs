//! A list with one item for each key, in the order that the keys first came, as a JavaScript object has.

use foldhash::HashMap;

pub(crate) struct Keyed<'k, T> {
    pub(crate) items: Vec<T>,
    positions: HashMap<&'k str, usize>,
}

impl<T> Default for Keyed<'_, T> {
    fn default() -> Self {
        Self { items: Vec::new(), positions: HashMap::default() }
    }
}

impl<'k, T: Copy> Keyed<'k, T> {
    #[cfg(feature = "typescript")]
    pub(crate) fn get(&self, key: &str) -> Option<T> {
        self.positions.get(key).map(|&position| self.items[position])
    }

    /// The item with `key`, which is `new` if there was none.
    pub(crate) fn or_insert(&mut self, key: &'k str, new: T) -> &mut T {
        let position = *self.positions.entry(key).or_insert_with(|| {
            self.items.push(new);
            self.items.len() - 1
        });
        &mut self.items[position]
    }

    /// Adds `item`, in the place of any with the same `key`.
    pub(crate) fn set(&mut self, key: &'k str, item: T) {
        *self.or_insert(key, item) = item;
    }
}
