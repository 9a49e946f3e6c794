//! The elements of arrays and tuples.

use tapeline_ir::pointer;

#[derive(Clone, Copy)]
pub(crate) struct Element<T> {
    pub(crate) ty: T,
    pub(crate) count: Count,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Count {
    One,
    Optional,
    Rest,
}

/// The elements before a tuple's rest, the rest, and those after it.
pub(crate) fn split<T: Copy>(elements: &[Element<T>]) -> (&[Element<T>], Option<T>, &[Element<T>]) {
    match elements.iter().position(|element| element.count == Count::Rest) {
        Some(rest) => (&elements[..rest], Some(elements[rest].ty), &elements[rest + 1..]),
        None => (elements, None, &[]),
    }
}

pub(crate) fn least_length<T>(elements: &[Element<T>]) -> usize {
    elements.iter().filter(|element| element.count == Count::One).count()
}

/// The elements that may stand at the position that `key` spells, or with no key, at any position.
pub(crate) fn elements_at<'e, T: Copy>(
    elements: &'e [Element<T>],
    key: Option<&str>,
) -> Option<&'e [Element<T>]> {
    let (Some(key), (prefix, rest, _)) = (key, split(elements)) else { return Some(elements) };
    let position = pointer::index(key)?;
    prefix.get(position..=position).or(rest.map(|_| &elements[prefix.len()..]))
}

/// The pairs of types that must fit for the list `from` to fit `to`, unless it surely does not.
pub(super) fn element_parts<T: Copy>(
    from: &[Element<T>],
    to: &[Element<T>],
) -> Option<Vec<(T, T)>> {
    let ((given, given_rest, _), (prefix, rest, suffix)) = (split(from), split(to));
    let may_be_longer = rest.is_none() && (given_rest.is_some() || from.len() > to.len());
    if may_be_longer || least_length(from) < least_length(to) {
        return None;
    }
    let mut parts = Vec::new();
    for (index, element) in from.iter().enumerate() {
        let from_end = from.len() - index;
        let candidates = match suffix.len().checked_sub(from_end) {
            Some(position) if element.count == Count::One => &suffix[position..=position],
            Some(_) => return None,
            None if index < prefix.len().min(given.len()) => &prefix[index..=index],
            // After a rest, or at one, any later position may be met.
            None => &to[index.min(given.len()).min(prefix.len())..to.len() - suffix.len()],
        };
        parts.extend(candidates.iter().map(|wanted| (element.ty, wanted.ty)));
    }
    Some(parts)
}
