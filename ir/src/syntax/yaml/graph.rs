//! Reads the parser's events into nodes, with aliases linked and merge keys applied.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use granit_parser::{Event, ScalarStyle, StructureStyle, Tag};

use super::scalar::{self, Meaning};
use super::{BLANKS, Bounds, events, repair, syntax_error};
use crate::syntax::{LINE_BREAKS, Malformation, Reason, SyntaxError, SyntaxOptions, pasted};

#[derive(Default)]
pub(super) struct Graph(Vec<Node>);

pub(super) enum Node {
    Scalar(Box<str>, Meaning),
    Sequence(Vec<Link>),
    /// Every key is a scalar.
    Mapping(Vec<(Link, Link)>),
}

/// One use of a node.
#[derive(Clone)]
pub(super) struct Link {
    node: usize,
    pub(super) span: Range<usize>,
    is_merge_key: bool,
}

impl Graph {
    /// The nodes and the root of the one document in `text`. Documents with no content do not count.
    pub(super) fn read(
        text: &str,
        options: SyntaxOptions,
        bounds: Bounds,
    ) -> Result<(Self, Link), SyntaxError> {
        let read = |parsed: &str| Self::read_as(text, parsed, options, bounds);
        read(text).or_else(|error| match error.reason {
            Reason::Malformed(Malformation::Syntax) => {
                repair::repaired(text, bounds).map_or(Err(error), |repaired| read(&repaired))
            }
            _ => Err(error),
        })
    }

    /// `parsed` is `text` or its repaired form.
    fn read_as(
        text: &str,
        parsed: &str,
        options: SyntaxOptions,
        bounds: Bounds,
    ) -> Result<(Self, Link), SyntaxError> {
        let (graph, open, anchors) = Default::default();
        let mut reader = Reader {
            text,
            options,
            bounds,
            graph,
            open,
            anchors,
            root: None,
            merged_bytes: 0,
            merged_nodes: 0,
        };
        events::parse(parsed, bounds, |event, span| reader.take(event, span))?;
        let has = if text.contains('#') { "has only comments, and no value" } else { "is empty" };
        let empty = || SyntaxError::new(0, Malformation::Empty, format!("the YAML text {has}"));
        Ok((reader.graph, reader.root.ok_or_else(empty)?))
    }

    pub(super) fn node(&self, link: &Link) -> &Node {
        &self.0[link.node]
    }

    /// A key is the text that was written, whatever that would mean as a value: `200` is `"200"`.
    pub(super) fn key(&self, link: &Link) -> &str {
        if let Node::Scalar(text, _) = self.node(link) { text } else { "" }
    }
}

struct Reader<'t> {
    text: &'t str,
    options: SyntaxOptions,
    bounds: Bounds,
    graph: Graph,
    open: Vec<Collection>,
    /// The nodes that are complete, by the parser's number for their anchor.
    anchors: HashMap<usize, usize>,
    root: Option<Link>,
    /// The least JSON that the mappings with merges so far stand for.
    merged_bytes: usize,
    /// The keys and values that merges have copied.
    merged_nodes: usize,
}

struct Collection {
    is_mapping: bool,
    has_brackets: bool,
    start: usize,
    anchor: usize,
    items: Vec<Link>,
}

impl Reader<'_> {
    fn take(&mut self, event: Event<'_>, span: Range<usize>) -> Result<(), SyntaxError> {
        match event {
            Event::Scalar { style, anchor_id: 0, tag: None, .. } if style.is_omitted() => {
                self.omitted(span.start)
            }
            Event::Scalar { value, style, anchor_id, tag, .. } => {
                let plain = matches!(style, ScalarStyle::Plain { .. });
                let text = match &*value {
                    _ if style.is_omitted() => "".into(),
                    text if plain => repair::restored(text, &self.text[span.clone()]),
                    text => text.into(),
                };
                self.scalar(&text, plain, anchor_id, tag.as_deref(), span)
            }
            Event::SequenceStart { style, anchor_id, tag, .. } => {
                self.open(false, style, anchor_id, tag.as_deref(), self.sequence_start(span))
            }
            Event::MappingStart { style, anchor_id, tag, .. } => {
                self.open(true, style, anchor_id, tag.as_deref(), span.start)
            }
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.close(span),
            Event::Alias { anchor_id: anchor, .. } => {
                let endless = || {
                    syntax_error(
                        span.start,
                        "the alias is inside its own anchor, and JSON cannot hold a cycle",
                    )
                };
                let node = *self.anchors.get(&anchor).ok_or_else(endless)?;
                self.attach(Link { node, span, is_merge_key: false })
            }
            _ => Ok(()),
        }
    }

    fn scalar(
        &mut self,
        text: &str,
        plain: bool,
        anchor: usize,
        tag: Option<&Tag>,
        span: Range<usize>,
    ) -> Result<(), SyntaxError> {
        let tag = self.heeded(tag);
        let meaning = scalar::resolve(text, plain, tag, self.options)
            .map_err(|why| syntax_error(span.start, why))?;
        let is_merge_key = scalar::is_merge_key(text, plain, tag);
        let node = self.add(Node::Scalar(text.into(), meaning), anchor);
        let span = span.start..span.start + self.text[span].trim_end_matches(BLANKS).len();
        self.attach(Link { node, span, is_merge_key })
    }

    fn heeded<'g>(&self, tag: Option<&'g Tag>) -> Option<&'g Tag> {
        tag.filter(|tag| !self.options.ignore_yaml_tags || scalar::is_known(tag))
    }

    /// A node that is left out. The parser may place a key's value at the next token, lines later.
    fn omitted(&mut self, offset: usize) -> Result<(), SyntaxError> {
        let Some(parent) = self.open.last() else { return Ok(()) };
        let key = parent.items.last().filter(|_| parent.is_mapping && parent.items.len() % 2 == 1);
        let offset = key.map_or(offset, |key| key.span.end);
        self.scalar("", true, 0, None, offset..offset)
    }

    /// A sequence that is not indented below its key has an empty span after its first dash.
    fn sequence_start(&self, span: Range<usize>) -> usize {
        if !span.is_empty() || !self.open.last().is_some_and(|parent| parent.is_mapping) {
            return span.start;
        }
        let line =
            self.text[..span.start].rsplit(LINE_BREAKS).next().unwrap_or_default().trim_start();
        span.start - if line.starts_with('-') { line.len() } else { 0 }
    }

    fn open(
        &mut self,
        is_mapping: bool,
        style: StructureStyle,
        anchor: usize,
        tag: Option<&Tag>,
        start: usize,
    ) -> Result<(), SyntaxError> {
        self.bounds.check_depth(self.open.len(), start)?;
        if let Some(tag) = self.heeded(tag) {
            scalar::check_collection(is_mapping, tag).map_err(|why| syntax_error(start, why))?;
        }
        let has_brackets = style == StructureStyle::Flow;
        self.open.push(Collection { is_mapping, has_brackets, start, anchor, items: Vec::new() });
        Ok(())
    }

    fn close(&mut self, closer: Range<usize>) -> Result<(), SyntaxError> {
        let Collection { is_mapping, has_brackets, start, anchor, items } =
            self.open.pop().expect("the parser pairs its events");
        let content_end = items.last().map_or(closer.end, |last| last.span.end);
        // A pair in a flow sequence is a mapping with no bracket of its own.
        let bracket = if is_mapping { '}' } else { ']' };
        let is_closed = has_brackets && self.text[closer.start..].starts_with(bracket);
        let end = if is_closed { closer.start + 1 } else { content_end };
        let node =
            if is_mapping { Node::Mapping(self.members(&items)?) } else { Node::Sequence(items) };
        let node = self.add(node, anchor);
        self.attach(Link { node, span: start..end.max(start), is_merge_key: false })
    }

    /// Pairs up `items`. A mapping's own keys win over merged ones, and earlier merges over later.
    fn members(&mut self, items: &[Link]) -> Result<Vec<(Link, Link)>, SyntaxError> {
        let (pairs, _) = items.as_chunks::<2>();
        let keys = || pairs.iter().map(|[key, _]| key);
        if let Some(key) = keys().find(|key| !matches!(self.graph.node(key), Node::Scalar(..))) {
            let start = key.span.start;
            return Err(
                if self.text[..start].ends_with('{') && self.text[start..].starts_with('{') {
                    syntax_error(start - 1, pasted::TEMPLATE)
                } else {
                    syntax_error(start, "JSON cannot hold a key that is a sequence or a mapping")
                },
            );
        }
        let mut taken = HashSet::default();
        if let Some(merge_key) = keys().find(|key| key.is_merge_key) {
            // A key may be an alias, so its length is not paid for by the text here.
            self.merged_bytes += keys().map(|key| self.graph.key(key).len()).sum::<usize>();
            self.bounds.check_bytes(self.merged_bytes, merge_key.span.start)?;
            taken.extend(keys().filter(|key| !key.is_merge_key).map(|key| self.graph.key(key)));
        }
        let mut members = Vec::with_capacity(pairs.len());
        for [key, value] in pairs {
            if !key.is_merge_key {
                members.push((key.clone(), value.clone()));
                continue;
            }
            for source in merge_sources(&self.graph, value) {
                let Node::Mapping(offered) = self.graph.node(source) else {
                    return Err(syntax_error(
                        source.span.start,
                        "the merge key `<<` takes a mapping or a sequence of mappings",
                    ));
                };
                let name = |(key, _): &(Link, Link)| self.graph.key(key);
                self.merged_bytes += 1 + offered
                    .iter()
                    .map(|member| name(member).len() + r#""":0,"#.len())
                    .sum::<usize>();
                self.bounds.check_bytes(self.merged_bytes, source.span.start)?;
                let before = members.len();
                members
                    .extend(offered.iter().filter(|member| !taken.contains(name(member))).cloned());
                self.merged_nodes += 2 * (members.len() - before);
                self.bounds.check_nodes(self.merged_nodes, source.span.start)?;
                taken.extend(offered.iter().map(name));
            }
        }
        Ok(members)
    }

    fn add(&mut self, node: Node, anchor: usize) -> usize {
        let index = self.graph.0.len();
        self.graph.0.push(node);
        if anchor != 0 {
            self.anchors.insert(anchor, index);
        }
        index
    }

    fn attach(&mut self, link: Link) -> Result<(), SyntaxError> {
        match self.open.last_mut() {
            Some(parent) => parent.items.push(link),
            None if self.root.is_none() => self.root = Some(link),
            None => {
                return Err(syntax_error(
                    link.span.start,
                    "a second YAML document starts here, where only one may be",
                ));
            }
        }
        Ok(())
    }
}

fn merge_sources<'g>(graph: &'g Graph, value: &'g Link) -> &'g [Link] {
    if let Node::Sequence(sources) = graph.node(value) {
        sources
    } else {
        std::slice::from_ref(value)
    }
}
