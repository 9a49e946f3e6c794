//! Finds the classes that other dialects end at a later `]` than ECMA-262 does: `[[:digit:]]`,
//! `[^]a]`, `[a-z&&[^b]]`. That depends on the brackets that follow, so one pass pairs them all
//! ahead of parsing.

use std::collections::HashMap;

/// What a class holds that ECMA-262 has no syntax for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct ClassShape {
    /// `[]a]`, `[^]a]`
    pub(super) starts_with_bracket: bool,
    /// `[[:digit:]]`
    pub(super) has_posix_class: bool,
    /// `[a[b]c]`
    pub(super) has_inner_class: bool,
    /// `[a[b]]`
    ends_with_inner_class: bool,
    /// `[a-z&&[^b]]`, `[a-z&&\p{XDigit}]`
    pub(super) has_intersection: bool,
}

impl ClassShape {
    /// Whether a `[` in it opens a class, as in Java and Ruby. Where a class only might, as in
    /// `\[[^[\]]*]`, the reading of all other dialects is the likelier one.
    pub(super) fn nests(self) -> bool {
        self.ends_with_inner_class || self.has_intersection
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    Open,
    Close,
    PosixClass,
    Intersection,
}

/// The shapes that are not plain, by the offset of their `[`.
pub(super) fn class_shapes(source: &str) -> HashMap<usize, ClassShape> {
    let mut shapes = HashMap::new();
    let mut open: Vec<(usize, ClassShape)> = Vec::new();
    let mut last_close = None;
    let mut tokens = Tokens { source, at: 0 };
    while let Some((at, token)) = tokens.next() {
        match (token, open.last_mut()) {
            (Token::Open, Some(_)) if source[at..].starts_with("[]") => {}
            (Token::Open, _) => {
                let starts_with_bracket = tokens.skip_leading_bracket();
                open.push((at, ClassShape { starts_with_bracket, ..ClassShape::default() }));
            }
            (_, None) => {}
            (Token::PosixClass, Some((_, shape))) => shape.has_posix_class = true,
            (Token::Intersection, Some((_, shape))) => shape.has_intersection = true,
            (Token::Close, Some(&mut (start, mut shape))) => {
                shape.ends_with_inner_class = last_close.replace(at) == Some(at - 1);
                if shape != ClassShape::default() {
                    shapes.insert(start, shape);
                }
                open.pop();
                if let Some((_, outer)) = open.last_mut() {
                    outer.has_inner_class = true;
                }
            }
        }
    }
    shapes
}

/// The `digit` or `^digit` of a `[:digit:]` at the start of `text`.
pub(super) fn posix_class_name(text: &str) -> Option<&str> {
    let rest = text.strip_prefix("[:")?;
    let letters = rest.strip_prefix('^').unwrap_or(rest);
    let after = letters.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    (after.len() < letters.len() && after.starts_with(":]"))
        .then(|| &rest[..rest.len() - after.len()])
}

#[derive(Clone)]
struct Tokens<'a> {
    source: &'a str,
    at: usize,
}

impl Tokens<'_> {
    /// Passes a `]` that is first in its class, if there is another to close the class.
    fn skip_leading_bracket(&mut self) -> bool {
        let rest = &self.source[self.at..];
        let Some(first) = ["]", "^]"].into_iter().find(|it| rest.starts_with(it)) else {
            return false;
        };
        let after = Self { at: self.at + first.len(), ..*self };
        let next = after.clone().find(|(_, token)| matches!(token, Token::Open | Token::Close));
        let is_member = matches!(next, Some((_, Token::Close)));
        if is_member {
            *self = after;
        }
        is_member
    }
}

impl Iterator for Tokens<'_> {
    type Item = (usize, Token);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let start = self.at;
            let (length, token) = match self.source.as_bytes().get(start..)? {
                [] => return None,
                [b'\\', b'Q', ..] => (self.source[start..].find(r"\E").map(|end| end + 2)?, None),
                [b'\\', ..] => (2, None),
                [b'[', ..] => match posix_class_name(&self.source[start..]) {
                    Some(name) => (name.len() + "[::]".len(), Some(Token::PosixClass)),
                    None => (1, Some(Token::Open)),
                },
                [b']', ..] => (1, Some(Token::Close)),
                [b'&', b'&', b'[', ..] | [b'&', b'&', b'\\', b'p' | b'P', ..] => {
                    (2, Some(Token::Intersection))
                }
                _ => (1, None),
            };
            self.at += length;
            if let Some(token) = token {
                return Some((start, token));
            }
        }
    }
}
