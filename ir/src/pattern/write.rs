//! Writes a pattern's tree as ECMA-262 in Unicode mode, with no need of flags.

use std::fmt::Write;

use super::ast::{Assertion, Ast, Count, Node, Repeat, UNBOUNDED};
use super::char_set::{CharSet, DIGITS, LINE_TERMINATORS, SPACE, WORD};
use super::{SYNTAX_CHARACTERS, class_names};
use crate::stack::recurse;

pub(super) fn write(ast: &Ast) -> String {
    let mut writer = Writer { ast, text: String::new(), numbers: vec![0; ast.groups], opened: 0 };
    writer.disjunction(&ast.root, false);
    if ast.has_backreference {
        // A reference may come before its group, whose number is known only now.
        writer = Writer { text: String::new(), opened: 0, ..writer };
        writer.disjunction(&ast.root, false);
    }
    writer.text
}

struct Writer<'a> {
    ast: &'a Ast,
    text: String,
    /// The number that each group has in `text`, where atomic groups capture too.
    numbers: Vec<usize>,
    opened: usize,
}

/// `backward` is whether the nearest lookaround around the node is a lookbehind.
impl Writer<'_> {
    fn disjunction(&mut self, node: &Node, backward: bool) {
        let Node::Choice(nodes) = node else { return self.node(node, backward) };
        for (index, node) in nodes.iter().enumerate() {
            self.text.extend((index > 0).then_some('|'));
            self.node(node, backward);
        }
    }

    fn node(&mut self, node: &Node, backward: bool) {
        recurse(|| match *node {
            Node::Char(c) => push_code(&mut self.text, u32::from(c)),
            Node::Set(ref set) => self.text += &set_text(set),
            Node::Assert(assertion) => self.text += assertion_text(assertion),
            Node::Sequence(ref nodes) => nodes.iter().for_each(|node| self.node(node, backward)),
            Node::Choice(_) => self.group("(?:", node, backward),
            Node::Repeat(ref repeat) => self.repeat(repeat, backward),
            Node::Capture { group, ref body } => {
                self.opened += 1;
                self.numbers[group] = self.opened;
                self.group("(", body, backward);
            }
            Node::Look { behind, negated, ref body } => {
                let open = [["(?=", "(?!"], ["(?<=", "(?<!"]];
                self.group(open[usize::from(behind)][usize::from(negated)], body, behind);
            }
            Node::Atomic(ref body) => self.atomic(body, backward),
            Node::Backreference { target, ignore_case } => {
                self.text += if ignore_case { "(?i:" } else { "(?:" };
                for &group in target.groups(&self.ast.names) {
                    let _ = write!(self.text, r"\{}", self.numbers[group]);
                }
                self.text.push(')');
            }
        });
    }

    fn group(&mut self, open: &str, body: &Node, backward: bool) {
        self.text += open;
        self.disjunction(body, backward);
        self.text.push(')');
    }

    /// A lookaround gives nothing back, so one finds the text and a backreference takes it.
    fn atomic(&mut self, body: &Node, backward: bool) {
        self.opened += 1;
        let take = format!(r"(?:\{})", self.opened);
        let (before, open, after) =
            if backward { (&*take, "(?<=(", "") } else { ("", "(?=(", &*take) };
        self.text += before;
        self.group(open, body, backward);
        self.text.extend([")", after]);
    }

    fn repeat(&mut self, Repeat { body, count, .. }: &Repeat, backward: bool) {
        match body {
            Node::Char(_) | Node::Set(_) | Node::Capture { .. } => self.node(body, backward),
            _ => self.group("(?:", body, backward),
        }
        let Count { min, max, greedy } = *count;
        let _ = match (min, max) {
            (0, 1) => write!(self.text, "?"),
            (0, UNBOUNDED) => write!(self.text, "*"),
            (1, UNBOUNDED) => write!(self.text, "+"),
            (_, UNBOUNDED) => write!(self.text, "{{{min},}}"),
            _ if min == max => write!(self.text, "{{{min}}}"),
            _ => write!(self.text, "{{{min},{max}}}"),
        };
        self.text.extend((!greedy).then_some('?'));
    }
}

fn assertion_text(assertion: Assertion) -> &'static str {
    match assertion {
        Assertion::Start => "^",
        Assertion::End => "$",
        Assertion::LineStart => "(?<!.)",
        Assertion::LineEnd => "(?!.)",
        Assertion::WordBoundary { negated: false, ignore_case: false } => r"\b",
        Assertion::WordBoundary { negated: true, ignore_case: false } => r"\B",
        Assertion::WordBoundary { negated: false, ignore_case: true } => r"(?i:\b)",
        Assertion::WordBoundary { negated: true, ignore_case: true } => r"(?i:\B)",
    }
}

fn set_text(set: &CharSet) -> String {
    let others = set.complement();
    match (set.ranges(), others.ranges()) {
        // Many engines refuse `[]` and `[^]`.
        ([], _) => r"[^\s\S]".into(),
        (_, []) => r"[\s\S]".into(),
        (_, LINE_TERMINATORS) => ".".into(),
        (DIGITS, _) => r"\d".into(),
        (WORD, _) => r"\w".into(),
        (SPACE, _) => r"\s".into(),
        (_, SPACE) => r"\S".into(),
        _ => {
            let (plain, negated) = (members_text(set), members_text(&others));
            if plain.len() <= negated.len() {
                format!("[{plain}]")
            } else {
                format!("[^{negated}]")
            }
        }
    }
}

/// What goes between the brackets. A large set names the general categories that it contains.
fn members_text(set: &CharSet) -> String {
    const MANY_RANGES: usize = 32;
    const CATEGORIES: [&str; 10] = ["L", "M", "N", "P", "S", "Z", "C", "Lu", "Ll", "Nd"];
    let (mut text, mut rest) = (String::new(), set.clone());
    if set.ranges().len() > MANY_RANGES {
        for name in CATEGORIES {
            let category = class_names::property(name).unwrap_or_default();
            if category.is_disjoint(&rest.complement()) {
                let _ = write!(text, r"\p{{{name}}}");
                rest = rest.intersection(&category.complement());
            }
        }
    }
    for &(first, last) in rest.ranges() {
        push_member(&mut text, first);
        if last > first {
            text.extend((last > first + 1).then_some('-'));
            push_member(&mut text, last);
        }
    }
    text
}

fn push_member(text: &mut String, code: u32) {
    text.extend((code == u32::from('-')).then_some('\\'));
    push_code(text, code);
}

fn push_code(text: &mut String, code: u32) {
    let _ = match char::from_u32(code) {
        Some(c) if SYNTAX_CHARACTERS.contains(c) => write!(text, r"\{c}"),
        Some(c @ ' '..='~') => write!(text, "{c}"),
        Some('\0'..='\u{FFFF}') => write!(text, r"\u{code:04X}"),
        _ => write!(text, r"\u{{{code:X}}}"),
    };
}
