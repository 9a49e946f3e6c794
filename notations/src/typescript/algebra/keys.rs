//! The keys of unions.

use std::hash::Hash;

use foldhash::HashSet;

use crate::Result;

/// A union has a key if all of its members do. These are the distinct `keys` at which `look_up` finds
/// something in each of `members`, with what it finds.
pub(crate) fn common<M, K: Copy + Eq + Hash, V>(
    members: &[M],
    keys: impl IntoIterator<Item = K>,
    mut look_up: impl FnMut(&M, K) -> Result<Option<V>>,
) -> Result<Vec<(K, Vec<V>)>> {
    let (mut common, mut seen) = (Vec::new(), HashSet::default());
    for key in keys.into_iter().filter(|&key| seen.insert(key)) {
        let found = members.iter().map(|member| look_up(member, key));
        common.extend(found.collect::<Result<Option<_>>>()?.map(|found| (key, found)));
    }
    Ok(common)
}
