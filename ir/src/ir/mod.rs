//! The intermediate representation (IR). Every notation lowers to it, and no later stage knows which did.
//!
//! A schema is a graph of [`Node`]s. A value is valid against a node when it passes all of the node's
//! [`Rule`]s. Front ends keep the shape that the author wrote, since errors, annotations and exports
//! refer to it; simplifying is the compiler's job.

mod analysis;
mod check;
mod copies;
mod cycles;
mod payload;
mod shape;
mod size;
mod types;

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use bumpalo::Bump;
use tapeline_vm::{Selector, TextTest, ValueTest};

pub use analysis::{Admitted, Analysis};
pub use check::{Check, Contains, Elements, Measure, Members, Side, Test};
pub use copies::Copies;
pub use cycles::on_cycles;
pub use payload::Payload;
pub use shape::{Key, Shape, Superset};
pub use size::json_size;
pub use types::Types;

use crate::pattern::Pattern;
use crate::source::{Json, Origin};

/// Defines an index into one of the tables of an [`Ir`].
macro_rules! table_index {
    ($(#[$doc:meta])* $id:ident => $table:ident: $item:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(u32);

        impl<'a> Index<$id> for Ir<'a> {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.0 as usize]
            }
        }
    };
}

table_index!(NodeId => nodes: Node<'a>);
table_index!(PatternId => patterns: Arc<Pattern>);
table_index!(FormatId => formats: Format<'a>);
table_index!(HostId => hosts: Arc<dyn HostTest>);
table_index!(SelectorId => selectors: Arc<dyn Selector>);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A graph of nodes, whose lists live in the arena `'a`.
///
/// To add probes, clone it (`'a` shrinks to that of a second arena) and add nodes to the clone.
#[derive(Clone, Default)]
pub struct Ir<'a> {
    nodes: Vec<Node<'a>>,
    patterns: Vec<Arc<Pattern>>,
    formats: Vec<Format<'a>>,
    hosts: Vec<Arc<dyn HostTest>>,
    selectors: Vec<Arc<dyn Selector>>,
    /// In the order of their hosts.
    payloads: Vec<Payload>,
    /// What stands before the base64 in the string that bytes are checked as.
    pub bytes_prefix: &'static str,
    /// Whether a link to another document, `{"/": "id"}`, may stand in for any value.
    pub has_links: bool,
}

/// One subschema or type. With no rules it accepts everything.
#[derive(Clone, Copy, Debug)]
pub struct Node<'a> {
    pub rules: &'a [Rule<'a>],
    pub annotations: &'a [Annotation<'a>],
    /// What the author named it: a definition's key, an id, a type's name.
    pub name: Option<&'a str>,
    /// Whether the author marked it as meant to pass null. Its rules alone decide whether it does.
    pub is_nullable: bool,
    pub origin: Origin<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    pub check: Check<'a>,
    pub kind: RuleKind,
    /// What the notation calls it. Only for messages and locations: nothing after a front end tests it.
    pub keyword: &'a str,
    pub origin: Origin<'a>,
}

/// What explanations and tools need to know of a rule beyond its check. It never changes a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleKind {
    Plain,
    /// A [`Check::Ref`] whose target depends on the path that led to it.
    DynamicRef,
    /// A [`Test::Enum`] that is written as one value, not as a list.
    Constant,
    /// A [`Check::WhenPresent`] that is written as a list of required keys, not as a subschema.
    KeyList,
    /// A [`Test::Host`] that may assume that the rules before its node's first host test have passed.
    Refinement,
    /// A [`Check::If`] on the value's type, or a [`Check::Tagged`], that the author did not write: the
    /// front end added it to choose among subschemas.
    Dispatch,
    /// A [`Check::If`] that lets a link pass, and applies `otherwise` to any other value.
    LinkGuard,
    /// A [`Test::Pattern`] that passes only the strings that [stand for bytes](Ir::bytes_prefix).
    Bytes,
}

/// Something said about the values that pass a node.
///
/// Tools read `title`, `description`, `default`, `examples` and `deprecated` as JSON Schema has them. A
/// notation that has one in another form says it in both, JSON Schema's first.
#[derive(Clone, Copy, Debug)]
pub struct Annotation<'a> {
    pub keyword: &'a str,
    pub value: &'a Json<'a>,
    /// The values that it is said about. With none, only tools read it.
    pub applies_to: Types,
    pub origin: Origin<'a>,
}

/// A named predicate on strings.
#[derive(Clone)]
pub struct Format<'a> {
    pub name: &'a str,
    /// Whether it means what JSON Schema 2020-12 means by `name`.
    pub is_standard: bool,
    pub test: Arc<dyn TextTest>,
}

/// A check written in Rust: a custom keyword, a validator, an expression.
pub trait HostTest: ValueTest {
    /// A sentence on why `value`, which failed, did.
    fn message(&self, value: tapeline_vm::Value<'_>) -> String;
}

impl<'a> Node<'a> {
    pub fn new(rules: &'a [Rule<'a>], origin: Origin<'a>) -> Self {
        Self { rules, annotations: &[], name: None, is_nullable: false, origin }
    }

    pub fn checks(&self) -> impl Iterator<Item = &'a Check<'a>> + Clone + use<'a> {
        self.rules.iter().map(|rule| &rule.check)
    }

    /// A node that no author wrote.
    pub fn of_checks(arena: &'a Bump, checks: &[Check<'a>]) -> Self {
        let rules = arena.alloc_slice_fill_iter(checks.iter().copied().map(Rule::from));
        Self::new(rules, Origin::NOWHERE)
    }

    /// Whether it is written as `false`, or as the notation's word for that.
    pub fn is_false(&self) -> bool {
        matches!(self.rules, [Rule { check: Check::Test(Test::Never), .. }])
    }

    pub fn annotation(&self, keyword: &str) -> Option<&'a Json<'a>> {
        self.annotations
            .iter()
            .find(|annotation| annotation.keyword == keyword)
            .map(|annotation| annotation.value)
    }
}

impl<'a> Rule<'a> {
    pub fn new(check: Check<'a>, keyword: &'a str, origin: Origin<'a>) -> Self {
        Self { check, kind: RuleKind::Plain, keyword, origin }
    }

    pub fn with_kind(self, kind: RuleKind) -> Self {
        Self { kind, ..self }
    }
}

impl<'a> From<Check<'a>> for Rule<'a> {
    /// A rule that no author wrote.
    fn from(check: Check<'a>) -> Self {
        Self::new(check, "", Origin::NOWHERE)
    }
}

impl<'a> Ir<'a> {
    pub fn add(&mut self, node: Node<'a>) -> NodeId {
        NodeId(push(&mut self.nodes, node))
    }

    /// Adds a node that no author wrote.
    pub fn add_checks(&mut self, arena: &'a Bump, checks: &[Check<'a>]) -> NodeId {
        self.add(Node::of_checks(arena, checks))
    }

    /// An id for a node that is [set](Ir::set) later, which is how recursive schemas are built.
    pub fn reserve(&mut self) -> NodeId {
        self.add(Node::new(&[], Origin::NOWHERE))
    }

    pub fn set(&mut self, id: NodeId, node: Node<'a>) {
        self.nodes[id.index()] = node;
    }

    pub fn add_pattern(&mut self, pattern: Pattern) -> PatternId {
        PatternId(push(&mut self.patterns, Arc::new(pattern)))
    }

    pub fn add_format(&mut self, format: Format<'a>) -> FormatId {
        FormatId(push(&mut self.formats, format))
    }

    pub fn add_host(&mut self, test: Arc<dyn HostTest>) -> HostId {
        HostId(push(&mut self.hosts, test))
    }

    pub fn add_selector(&mut self, selector: Arc<dyn Selector>) -> SelectorId {
        SelectorId(push(&mut self.selectors, selector))
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// For each node, whether it can apply itself again to the same value, and so never end.
    pub fn on_in_place_cycles(&self) -> Vec<bool> {
        on_cycles(self.nodes.len(), |node| {
            self.nodes[node].checks().flat_map(Check::in_place).map(NodeId::index)
        })
    }
}

impl fmt::Debug for Ir<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.nodes.iter().map(|node| node.checks().collect::<Vec<_>>()).enumerate())
            .finish()
    }
}

fn push<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}
