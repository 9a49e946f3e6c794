//! Builds JSDoc comments. Text from the schema is escaped, so that it cannot end a comment or start a tag.

use std::fmt::Write;

use tapeline_ir::Node;

use super::spelling::{escaped_json, is_hidden};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Doc {
    /// Lines that are ready to print, as are the others.
    text: Vec<String>,
    notes: Vec<String>,
    constraints: Vec<String>,
}

impl Doc {
    /// What the annotations of `node` say.
    pub(super) fn of(node: &Node<'_>) -> Self {
        let string =
            |keyword| node.annotation(keyword)?.as_str().filter(|text| !text.trim().is_empty());
        let title = string("title").map(|title| format!("@title {}", lines(title).join(" ")));
        let default = node.annotation("default").map(|value| {
            // Both can only be within a string, where these escapes mean the same.
            let json =
                escaped_json(value.to_string()).replace('@', r"\u0040").replace("*/", r"*\/");
            format!("@default {json}")
        });
        let is_deprecated =
            node.annotation("deprecated").and_then(|flag| flag.as_bool()) == Some(true);
        Self {
            text: string("description").map(lines).unwrap_or_default(),
            notes: [title, default, is_deprecated.then(|| "@deprecated".into())]
                .into_iter()
                .flatten()
                .collect(),
            constraints: Vec::new(),
        }
    }

    pub(super) fn integer() -> Self {
        Self { constraints: vec!["@asType integer".into()], ..Self::default() }
    }

    pub(super) fn constrain(&mut self, tag: &str, value: &str) {
        self.constraints.push(format!("@{tag} {value}"));
    }

    /// Takes a constraint back, as the type says it too.
    pub(super) fn omit(&mut self, tag: &str, value: usize) {
        let line = format!("@{tag} {value}");
        self.constraints.retain(|constraint| *constraint != line);
    }

    pub(super) fn pattern(&mut self, source: &str) {
        if !source.is_empty() {
            self.constrain("pattern", &pattern_text(source));
        }
    }

    pub(super) fn constrains(&self) -> bool {
        !self.constraints.is_empty()
    }

    pub(super) fn take_constraints(&mut self) -> Self {
        Self { constraints: std::mem::take(&mut self.constraints), ..Self::default() }
    }

    /// Adds what is said of the same value elsewhere.
    pub(super) fn absorb(&mut self, other: Self) {
        if self.text != other.text {
            self.text.extend(other.text);
        }
        let tag = |note: &str| note.split(' ').next().map(str::to_owned);
        for note in other.notes {
            if self.notes.iter().all(|own| tag(own) != tag(&note)) {
                self.notes.push(note);
            }
        }
        self.constraints.extend(other.constraints);
    }

    /// All of it on one line, unless it is empty.
    pub(super) fn inline(&self) -> Option<String> {
        let lines: Vec<_> = self.lines().into_iter().filter(|line| !line.is_empty()).collect();
        (!lines.is_empty()).then(|| lines.join(" "))
    }

    pub(super) fn lines(&self) -> Vec<&str> {
        let mut seen = foldhash::HashSet::default();
        let constraints = self.constraints.iter().filter(|&line| seen.insert(line));
        self.text.iter().chain(&self.notes).chain(constraints).map(String::as_str).collect()
    }
}

fn lines(text: &str) -> Vec<String> {
    let text = text.trim().replace("\r\n", "\n");
    text.split(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']).map(plain_line).collect()
}

fn plain_line(line: &str) -> String {
    let (mut plain, mut previous) = (String::new(), ' ');
    for c in line.trim_end().chars() {
        match c {
            '@' if !previous.is_alphanumeric() => plain.push_str(r"\@"),
            '/' if previous == '*' => plain.push_str(r"\/"),
            _ if is_hidden(c) && c != '\t' => plain.extend(c.escape_unicode()),
            _ => plain.push(c),
        }
        previous = c;
    }
    plain
}

/// The same pattern, in a form that a tag's value keeps whole.
fn pattern_text(source: &str) -> String {
    let (mut text, mut is_escaped) = (String::new(), false);
    for (at, c) in source.char_indices() {
        let is_at_edge = at == 0 || at + c.len_utf8() == source.len();
        let needs_code = match c {
            ' ' => is_at_edge,
            '@' => at == 0 || text.ends_with([' ', '*']),
            _ => c.is_whitespace() || is_hidden(c),
        };
        if needs_code {
            text.truncate(text.len() - usize::from(is_escaped));
            let _ = write!(text, r"\u{:04x}", u32::from(c));
        } else {
            text.extend((c == '/' && text.ends_with('*')).then_some('\\'));
            text.push(c);
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    text
}
