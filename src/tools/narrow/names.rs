//! Names the definitions of a narrowed schema.

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::{Json, SourceId, Values, uri};
use tapeline_ir::{Node, NodeId, pointer};

use crate::Draft;
use crate::tools::export::{LONGEST_NAME, label};

pub(super) struct Names<'a> {
    make: Values<'a>,
    /// The keyword that holds definitions.
    pub(super) keyword: &'static str,
    /// The root document's definitions. Each of their names is kept for the schema that has it there.
    reserved: Option<&'a Json<'a>>,
    taken: HashSet<&'a str>,
    /// The last number that was put after each name.
    numbers: HashMap<String, usize>,
    by_node: HashMap<NodeId, &'a str>,
    /// In the order in which they were first referred to.
    pub(super) defined: Vec<(&'a str, NodeId)>,
}

impl<'a> Names<'a> {
    pub(super) fn new(make: Values<'a>, root_document: &Json<'a>, draft: Draft) -> Self {
        let keyword = if draft <= Draft::Draft7 { "definitions" } else { "$defs" };
        let (taken, numbers, by_node, defined) = Default::default();
        let reserved = root_document.get(keyword);
        Self { make, keyword, reserved, taken, numbers, by_node, defined }
    }

    pub(super) fn has(&self, id: NodeId) -> bool {
        self.by_node.contains_key(&id)
    }

    /// The value of a `$ref` to `id`, which is defined.
    pub(super) fn reference(&self, id: NodeId) -> Json<'a> {
        let mut path = format!("/{}", self.keyword);
        pointer::push(&mut path, self.by_node[&id]);
        self.make.string(&format!("#{}", uri::encode_fragment(&path)))
    }

    /// Names `node`, which is `id` and stands at `path`.
    pub(super) fn define(&mut self, node: &Node<'_>, id: NodeId, path: &str) {
        let tokens = pointer::parse(path).unwrap_or_default();
        let is_root = node.origin.source == SourceId::ROOT;
        let name = match &tokens[..] {
            [keyword, name]
                if is_root
                    && keyword == self.keyword
                    && name.len() <= LONGEST_NAME
                    && !self.taken.contains(&**name) =>
            {
                self.make.text(name)
            }
            [] if node.name.is_none() && !node.origin.span.range().is_empty() => {
                self.fresh(if is_root { "root" } else { "document" }.into())
            }
            _ => self.fresh(label(node)),
        };
        self.taken.insert(name);
        self.by_node.insert(id, name);
        self.defined.push((name, id));
    }

    fn fresh(&mut self, wanted: String) -> &'a str {
        let mut name = wanted.clone();
        let number = self.numbers.entry(wanted.clone()).or_insert(1);
        while self.taken.contains(&*name)
            || self.reserved.is_some_and(|all| all.get(&name).is_some())
        {
            *number += 1;
            name = format!("{wanted}{number}");
        }
        self.make.text(&name)
    }
}
