//! The message for a string that fails a pattern.

use tapeline_ir::pattern::{Pattern, escape};
use tapeline_ir::source::Json;
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Node, PatternId};
use tapeline_vm::Work;

use super::Expectation;
use super::expectation::{Brief, alternatives, quoted};
use super::message::Context;

impl Context<'_, '_> {
    pub(super) fn pattern(&self, id: PatternId) -> String {
        let ir = self.schema.ir();
        let (pattern, node) = (&ir[id], &ir[self.raw.reportable.rule.node]);
        // A dot matches no line break, which the words leave unsaid.
        let text = self.raw.value.as_str().unwrap_or_default();
        if text.contains(['\n', '\r', '\u{2028}', '\u{2029}']) && pattern.source().contains(ANY) {
            return format!("must {}", as_regex(pattern));
        }
        let make = || {
            let demand = in_words(pattern).unwrap_or_else(|| as_regex(pattern));
            Expectation::of_words(format!("must {demand}{}", examples(node, pattern)))
        };
        self.expectation(make).phrase.clone()
    }
}

const ANY: &str = ".*";

/// Whether `text` matches. A search that takes long counts as no match, as only hints depend on it.
pub(super) fn matches(pattern: &Pattern, text: &str) -> bool {
    const STEPS: u64 = 10_000;
    pattern.is_match_within(text, &mut Work::new(STEPS)).unwrap_or(false)
}

fn as_regex(pattern: &Pattern) -> String {
    // A pattern that is cut is of little use, so it gets more room than a constant.
    format!("match the pattern {:.400}", Brief(&pattern.to_string()))
}

/// What `pattern` asks for, if that is only a literal start, end or part.
fn in_words(pattern: &Pattern) -> Option<String> {
    if pattern.flags().ignore_case || pattern.flags().multiline {
        return None;
    }
    let source = pattern.source();
    let (from_start, source) = source.strip_prefix('^').map_or((false, source), |it| (true, it));
    let (from_start, source) =
        source.strip_prefix(ANY).map_or((from_start, source), |it| (false, it));
    let (first, rest) = literal(source)?;
    let first = Quoted(&first);
    match (from_start, rest) {
        (true, "$") => Some(format!("be {first}")),
        (true, "" | ".*" | ".*$") => Some(format!("start with {first}")),
        (false, "$") => Some(format!("end with {first}")),
        (false, "" | ".*" | ".*$") => Some(format!("contain {first}")),
        (true, _) => {
            let (last, rest) = literal(rest.strip_prefix(ANY)?)?;
            (rest == "$").then(|| format!("start with {first} and end with {}", Quoted(&last)))
        }
        (false, _) => None,
    }
}

/// The characters at the start of `source` that stand for themselves, if any do, and the rest of it.
fn literal(mut source: &str) -> Option<(String, &str)> {
    let mut text = String::new();
    loop {
        let mut chars = source.chars();
        match (chars.next(), chars.clone().next()) {
            (Some('\\'), Some(escaped)) if escaped.is_ascii_punctuation() => {
                text.extend(chars.next())
            }
            (Some(c), _) if escape(c.encode_utf8(&mut [0; 4])).len() == c.len_utf8() => {
                text.push(c)
            }
            _ => return (!text.is_empty()).then_some((text, source)),
        }
        source = chars.as_str();
    }
}

/// The first values that the author of `node` gives and that match, as the end of a message.
fn examples(node: &Node<'_>, pattern: &Pattern) -> String {
    const TRIED: usize = 8;
    const SHOWN: usize = 2;
    let listed = node.annotation("examples").and_then(Json::as_array).unwrap_or_default();
    let single = ["example", "default"].into_iter().filter_map(|keyword| node.annotation(keyword));
    let given = listed.iter().take(TRIED).chain(single).filter_map(Json::as_str);
    let mut shown: Vec<_> =
        given.filter(|text| !text.is_empty() && matches(pattern, text)).take(SHOWN).collect();
    shown.dedup();
    match shown.is_empty() {
        true => String::new(),
        false => format!(" (for example {})", alternatives(&quoted(&shown))),
    }
}
