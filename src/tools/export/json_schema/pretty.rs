//! Lays JSON out for reading, with its numbers as they were written.

use std::fmt::{self, Write};

use tapeline_ir::source::{Data, Json};
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::write_string;

/// Deeper values stay on one line, since indenting them would take quadratic room.
const MOST_INDENTS: usize = 128;
/// From this length on, no more lines are started, since indents can take a hundred times the room.
const MOST_INDENTED_BYTES: usize = 64 << 20;
/// An array of up to this many scalars stays on one line.
const SHORT_LIST: usize = 8;

pub(crate) fn text(document: &Json<'_>) -> String {
    let mut text = String::new();
    write_value(&mut text, document, 0).expect("a string takes any text");
    text + "\n"
}

fn write_value(out: &mut String, json: &Json<'_>, depth: usize) -> fmt::Result {
    if depth > MOST_INDENTS {
        return write!(out, "{json}");
    }
    match (json.as_array(), json.as_object()) {
        (Some(elements), _) if elements.len() <= SHORT_LIST && elements.iter().all(is_flat) => {
            let elements: Vec<_> = elements.iter().map(Json::to_string).collect();
            write!(out, "[{}]", elements.join(", "))
        }
        (Some(elements), _) => {
            write_lines(out, ['[', ']'], elements.iter().map(|element| (None, element)), depth)
        }
        (_, Some(members @ [_, ..])) => {
            let lines = members.iter().map(|member| (Some(member.key), &member.value));
            write_lines(out, ['{', '}'], lines, depth)
        }
        _ => write!(out, "{json}"),
    }
}

fn write_lines<'a>(
    out: &mut String,
    [open, close]: [char; 2],
    lines: impl Iterator<Item = (Option<&'a str>, &'a Json<'a>)>,
    depth: usize,
) -> fmt::Result {
    for (index, (key, value)) in lines.enumerate() {
        out.push(if index == 0 { open } else { ',' });
        start_line(out, depth + 1);
        if let Some(key) = key {
            write_string(out, key)?;
            out.push_str(": ");
        }
        recurse(|| write_value(out, value, depth + 1))?;
    }
    start_line(out, depth);
    out.write_char(close)
}

fn start_line(out: &mut String, depth: usize) {
    if out.len() < MOST_INDENTED_BYTES {
        out.push('\n');
        out.push_str(&"  ".repeat(depth));
    }
}

fn is_flat(json: &Json<'_>) -> bool {
    match json.data {
        Data::Array(elements) => elements.is_empty(),
        _ => json.as_object().is_none_or(<[_]>::is_empty),
    }
}
