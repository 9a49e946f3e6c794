//! The keys of `paths`, `exports` and `typesVersions`: patterns with a `*`, and version ranges.

use std::cmp::Ordering;

use tapeline_ir::source::Json;

/// The release of TypeScript whose declarations are chosen.
const VERSION: [u32; 3] = [5, 9, 0];

/// The value of a key that matches a name, and what the key's `*` stands for.
#[derive(Clone, Copy)]
pub(super) struct Match<'j, 'n> {
    pub(super) value: &'j Json<'j>,
    star: Option<&'n str>,
}

impl<'j, 'n> Match<'j, 'n> {
    pub(super) fn exact(value: &'j Json<'j>) -> Self {
        Self { value, star: None }
    }

    /// The key of `map` that is `name`, or else matches it with the most text before its `*`.
    pub(super) fn best(map: &Json<'j>, name: &'n str) -> Option<Self> {
        if let Some(value) = map.get(name) {
            return Some(Self::exact(value));
        }
        let matches = map.as_object()?.iter().rev().filter_map(|member| {
            let (prefix, suffix) = member.key.split_once('*')?;
            let star = name.strip_prefix(prefix)?.strip_suffix(suffix)?;
            Some(((prefix.len(), suffix.len()), Self { value: &member.value, star: Some(star) }))
        });
        matches.max_by_key(|&(rank, _)| rank).map(|(_, found)| found)
    }

    /// The parts of `target`, with each `*` filled in.
    pub(super) fn fill<'t>(self, target: &'t str) -> impl Iterator<Item = &'t str> + Clone
    where
        'n: 't,
    {
        let star = self.star.unwrap_or("*");
        target.split('*').flat_map(move |part| [star, part]).skip(1)
    }
}

/// Whether a range such as `>=4.2 <5` or `*` holds [`VERSION`].
pub(super) fn holds_version(range: &str) -> bool {
    range.split("||").any(|all| {
        let mut words = all.split_whitespace();
        std::iter::from_fn(|| {
            let word = words.next()?;
            let version = word.trim_start_matches(['<', '>', '=', '~', '^']);
            let operator = &word[..word.len() - version.len()];
            Some((operator, if version.is_empty() { words.next()? } else { version }))
        })
        .all(|(operator, version)| satisfies(operator, version))
    })
}

fn satisfies(operator: &str, version: &str) -> bool {
    let parts = version.split(['.', '-']).take(VERSION.len());
    let given: Vec<u32> = parts.map_while(|part| part.parse().ok()).collect();
    let order = VERSION[..given.len()].cmp(&given);
    let shares = |count: usize| VERSION.iter().zip(&given).take(count).all(|(a, b)| a == b);
    match operator {
        _ if given.is_empty() => matches!(version, "*" | "x" | "X"),
        "<" => order == Ordering::Less,
        "<=" => order != Ordering::Greater,
        ">" => order == Ordering::Greater,
        ">=" => order != Ordering::Less,
        "^" => order != Ordering::Less && shares(1),
        "~" => order != Ordering::Less && shares(2),
        _ => order == Ordering::Equal,
    }
}
