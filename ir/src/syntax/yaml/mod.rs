//! Translates one YAML document to JSON text.
//!
//! The document is first read into a graph in which an alias shares its anchor's node, then written
//! out under a size bound, so that aliases of aliases cannot blow it up.

mod events;
mod graph;
mod number;
mod repair;
mod scalar;
mod wording;

use std::ops::Range;

use tapeline_vm::Scanner;

use super::translation::Mark;
use super::{SyntaxError, SyntaxOptions, Translation};
use crate::advice::Message;
use crate::limits::{Limit, Limits};
use crate::stack::recurse;
use crate::syntax::Malformation;
use graph::{Graph, Link, Node};
use scalar::Meaning;
pub(super) use scalar::is_string_since_1_2;

/// Unlike Unicode's, YAML's white space has no no-break space.
const BLANKS: [char; 4] = [' ', '\t', '\n', '\r'];

pub(super) fn translate<'t>(
    text: &'t str,
    options: SyntaxOptions,
    limits: &Limits,
) -> Result<Translation<'t>, SyntaxError> {
    // JSON is YAML, but the parser is far slower on it.
    if text.trim_start().starts_with(['{', '['])
        && Scanner::new().scan(text.as_bytes(), limits.depth()).is_ok()
    {
        return Ok(Translation::in_place(text.into()));
    }
    let bounds = Bounds {
        depth: limits.depth(),
        bytes: expansion_limit(text.len(), limits),
        size_limit: limits.record_bytes(),
    };
    let (graph, root) = Graph::read(text, options, bounds)?;
    let mut writer = Writer { graph: &graph, bounds, json: String::new(), marks: Vec::new() };
    writer.value(&root, 0)?;
    Ok(Translation { json: writer.json.into(), marks: writer.marks })
}

/// The most JSON that `length` bytes of YAML may stand for.
fn expansion_limit(length: usize, limits: &Limits) -> usize {
    const ALWAYS: usize = 4 << 20;
    const PER_BYTE: usize = 32;
    let allowed = length.saturating_mul(PER_BYTE).saturating_add(ALWAYS);
    allowed.saturating_mul(limits.work() as usize).min(limits.record_bytes())
}

#[derive(Clone, Copy)]
struct Bounds {
    depth: usize,
    bytes: usize,
    size_limit: usize,
}

impl Bounds {
    /// Checks a collection at `offset` that is inside `depth` others.
    fn check_depth(self, depth: usize, offset: usize) -> Result<(), SyntaxError> {
        if depth >= self.depth {
            return Err(SyntaxError::over_limit(offset, Limit::Depth(self.depth)));
        }
        Ok(())
    }

    /// A node takes up to about 250 bytes of memory.
    fn check_nodes(self, nodes: usize, offset: usize) -> Result<(), SyntaxError> {
        const ALWAYS: usize = 1 << 16;
        const LIMIT_BYTES_PER_NODE: usize = 24;
        if nodes > (self.size_limit / LIMIT_BYTES_PER_NODE).max(ALWAYS) {
            return Err(self.too_many_nodes(offset));
        }
        Ok(())
    }

    fn too_many_nodes(self, offset: usize) -> SyntaxError {
        let limit = self.size_limit;
        let message = format!(
            "the YAML document has more keys and values than the size limit of {limit} bytes allows"
        );
        SyntaxError {
            message: message.into(),
            ..SyntaxError::over_limit(offset, Limit::RecordBytes(limit))
        }
    }

    fn check_bytes(self, bytes: usize, offset: usize) -> Result<(), SyntaxError> {
        if bytes > self.bytes {
            return Err(SyntaxError::over_limit(offset, Limit::Expansion(self.bytes)));
        }
        Ok(())
    }
}

fn syntax_error(offset: usize, message: impl Into<Message>) -> SyntaxError {
    SyntaxError::new(offset, Malformation::Syntax, message)
}

struct Writer<'g> {
    graph: &'g Graph,
    bounds: Bounds,
    json: String,
    marks: Vec<Mark>,
}

impl Writer<'_> {
    fn value(&mut self, link: &Link, depth: usize) -> Result<(), SyntaxError> {
        let offset = link.span.start;
        self.mark(&link.span);
        match self.graph.node(link) {
            Node::Scalar(text, Meaning::String) => self.string(text),
            Node::Scalar(_, Meaning::Literal(json)) => self.json.push_str(json),
            Node::Scalar(_, Meaning::NotJson(why)) => {
                return Err(SyntaxError::new(offset, Malformation::Number, *why));
            }
            Node::Sequence(elements) => {
                self.bounds.check_depth(depth, offset)?;
                self.list(['[', ']'], elements, |writer, element| {
                    writer.value(element, depth + 1)
                })?;
            }
            Node::Mapping(members) => {
                self.bounds.check_depth(depth, offset)?;
                self.list(['{', '}'], members, |writer, (key, value)| {
                    writer.mark(&key.span);
                    writer.string(writer.graph.key(key));
                    writer.json.push(':');
                    writer.value(value, depth + 1)
                })?;
            }
        }
        self.bounds.check_bytes(self.json.len(), offset)?;
        self.bounds.check_nodes(self.marks.len(), offset)
    }

    fn list<T>(
        &mut self,
        [open, close]: [char; 2],
        items: &[T],
        write: impl Fn(&mut Self, &T) -> Result<(), SyntaxError>,
    ) -> Result<(), SyntaxError> {
        self.json.push(open);
        recurse(|| {
            items.iter().enumerate().try_for_each(|(index, item)| {
                self.json.push_str(if index == 0 { "" } else { "," });
                write(self, item)
            })
        })?;
        self.json.push(close);
        Ok(())
    }

    fn string(&mut self, text: &str) {
        crate::wording::write_string(&mut self.json, text).expect("a string takes any text");
    }

    fn mark(&mut self, span: &Range<usize>) {
        self.marks.push(Mark::new(self.json.len(), span));
    }
}
