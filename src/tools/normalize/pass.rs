//! Normalizes one record.
//!
//! For each array and object, it lists the subschemas that apply, inserts their defaults, evaluates their
//! conditionals (which may extend the list), normalizes the children, and removes empty required members.

use bumpalo::Bump;
use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::Json;
use tapeline_ir::stack::recurse;
use tapeline_ir::{Check, Elements, Ir, NodeId, PatternId, Rule, RuleKind};
use tapeline_vm::{Cache, Machine, Scanner, TextTest, Value, Work};

use super::expansion::Expander;
use super::object::Object;
use super::tree::{Member, Record, Tree, Writer};
use super::{LimitError, Plan};
use crate::compiled::Compiled;

type Nodes = SmallVec<[NodeId; 8]>;

/// The work of copying one member or element of a default into the tree, which bounds its memory.
const COPY_STEPS: usize = 8;
/// How many bytes of a key are looked up in one step.
const KEY_BYTES_PER_STEP: usize = 64;

/// What passes reuse. None of it outlives a step, but for the caches.
#[derive(Default)]
pub(super) struct Buffers {
    machine: Machine,
    /// The tape of a value that is not on the record's.
    scanner: Scanner,
    patterns: HashMap<PatternId, Cache>,
    lists: Expander,
    defaults: Expander,
}

pub(super) struct Pass<'a, 'm> {
    schema: &'a Compiled,
    ir: &'a Ir<'a>,
    plan: &'a Plan,
    arena: &'a Bump,
    buffers: &'m mut Buffers,
    record: Record<'a>,
    work: Work,
    /// How many arrays and objects lie around the current value.
    depth: usize,
    /// The defaults that the current value lies inside of, each identified by its address.
    enclosing_defaults: HashSet<*const Json<'a>>,
    /// Charged with the least that each inserted member adds to the text.
    inserted_bytes: Budget,
}

/// An array or an object, with the list of nodes that apply to it.
struct Container<'a> {
    original: Tree<'a>,
    /// Absent for an array.
    object: Option<Object<'a>>,
    list: Nodes,
    /// How many members had been inserted when it was put on the spare tape, if it was.
    scanned_with: Option<usize>,
}

impl<'a, 'm> Pass<'a, 'm> {
    pub(super) fn new(
        schema: &'a Compiled,
        plan: &'a Plan,
        arena: &'a Bump,
        buffers: &'m mut Buffers,
        root: Value<'a>,
        text: &'a [u8],
    ) -> Self {
        let (ir, record) = (schema.ir(), Record { root, text });
        let work = plan.budget(root, schema.limits().work());
        let inserted_bytes = Budget::new(schema.limits().record_bytes());
        let (depth, enclosing_defaults) = Default::default();
        Self {
            schema,
            ir,
            plan,
            arena,
            buffers,
            record,
            work,
            depth,
            enclosing_defaults,
            inserted_bytes,
        }
    }

    pub(super) fn run(mut self) -> Result<String, LimitError> {
        let tree = self.value(Tree::OnTape(0), &[self.schema.root])?;
        self.text(tree)
    }

    fn value(&mut self, tree: Tree<'a>, nodes: &[NodeId]) -> Result<Tree<'a>, LimitError> {
        self.work.spend(1)?;
        if !nodes.iter().any(|&node| self.plan.can_edit(node)) {
            return Ok(tree);
        }
        if let Tree::Default(json) = tree {
            let parts = json.as_array().map(<[_]>::len).or(json.as_object().map(<[_]>::len));
            self.work.spend(COPY_STEPS * parts.unwrap_or(0))?;
        }
        self.depth += 1;
        let normal = recurse(|| {
            if let Some(elements) = self.record.elements(tree, self.arena) {
                return self.array(tree, elements.into_bump_slice_mut(), nodes);
            }
            match self.record.members(tree, self.arena).filter(|members| !self.is_link(members)) {
                Some(members) => self.object(tree, Object::new(members), nodes),
                None => Ok(tree),
            }
        });
        self.depth -= 1;
        normal
    }

    fn is_link(&self, members: &[Member<'_>]) -> bool {
        self.ir.has_links
            && matches!(members, [Member { key: "/", value }] if self.record.is_string(*value))
    }

    fn array(
        &mut self,
        original: Tree<'a>,
        elements: &'a mut [Tree<'a>],
        nodes: &[NodeId],
    ) -> Result<Tree<'a>, LimitError> {
        let Container { list, .. } = self.list_nodes(original, None, nodes)?;
        let checks = list.iter().flat_map(|&id| self.ir[id].checks());
        let rules: SmallVec<[&Elements<'_>; 2]> = checks
            .filter_map(|check| if let Check::Elements(rule) = check { Some(*rule) } else { None })
            .collect();
        let count = elements.len();
        for (index, element) in elements.iter_mut().enumerate() {
            self.work.spend(rules.len())?;
            let nodes: Nodes = rules.iter().filter_map(|rule| rule.node_at(index, count)).collect();
            *element = self.value(*element, &nodes)?;
        }
        Ok(Tree::Array(elements))
    }

    fn object(
        &mut self,
        original: Tree<'a>,
        object: Object<'a>,
        nodes: &[NodeId],
    ) -> Result<Tree<'a>, LimitError> {
        let Container { list, object, .. } = self.list_nodes(original, Some(object), nodes)?;
        let mut object = object.expect("the container is an object");
        for position in 0..object.members.len() {
            let Member { key, value } = object.members[position];
            let nodes = self.member_nodes(&list, key)?;
            let default = object.default_at(position).map(std::ptr::from_ref);
            self.enclosing_defaults.extend(default);
            object.members[position].value = self.value(value, &nodes)?;
            if let Some(default) = default {
                self.enclosing_defaults.remove(&default);
            }
        }
        self.remove_empty(&list, &mut object)?;
        Ok(Tree::Object(object.members.into_bump_slice()))
    }

    /// Lists the nodes that apply to a value, and inserts their defaults.
    fn list_nodes(
        &mut self,
        original: Tree<'a>,
        object: Option<Object<'a>>,
        nodes: &[NodeId],
    ) -> Result<Container<'a>, LimitError> {
        if self.depth > self.schema.limits().depth() {
            return Err(LimitError::Depth);
        }
        let mut container = Container { original, object, list: Nodes::new(), scanned_with: None };
        self.buffers.lists.start_list(self.ir);
        nodes.iter().try_for_each(|&node| self.append(&mut container, node))?;
        let mut turn = 0;
        while let Some(&node) = container.list.get(turn) {
            self.decide(&mut container, self.ir[node].rules)?;
            turn += 1;
        }
        Ok(container)
    }

    /// Appends the expansion of `node` to the list, and fills from it.
    fn append(&mut self, container: &mut Container<'a>, node: NodeId) -> Result<(), LimitError> {
        let can_edit = |node| self.plan.can_edit(node);
        self.buffers.lists.add(node);
        while let Some(node) = self.buffers.lists.next(self.ir, can_edit, &mut self.work)? {
            container.list.push(node);
            if let Some(object) = &mut container.object {
                self.fill(object, node)?;
            }
        }
        Ok(())
    }

    fn fill(&mut self, object: &mut Object<'a>, node: NodeId) -> Result<(), LimitError> {
        for (members, properties) in self.plan.members(self.ir, node) {
            self.work.spend(properties.defaulted.len())?;
            for (key, entry) in properties.defaulted.iter().map(|&at| members.named[at]) {
                if !object.has(key)
                    && let Some(default) = self.first_default(entry)?
                {
                    self.check_insertion(key, default)?;
                    object.members.push(Member { key, value: Tree::Default(default) });
                }
            }
        }
        Ok(())
    }

    /// The first default in the expansion of `entry` that did not insert an enclosing value.
    fn first_default(&mut self, entry: NodeId) -> Result<Option<&'a Json<'a>>, LimitError> {
        let has_default = |node| self.plan.has_default(node);
        self.buffers.defaults.start_list(self.ir);
        self.buffers.defaults.add(entry);
        while let Some(node) = self.buffers.defaults.next(self.ir, has_default, &mut self.work)? {
            self.work.spend(self.ir[node].annotations.len() / 4)?;
            let is_free =
                |&default: &_| !self.enclosing_defaults.contains(&std::ptr::from_ref(default));
            if let Some(default) = self.ir[node].annotation("default").filter(is_free) {
                return Ok(Some(default));
            }
        }
        Ok(None)
    }

    /// Defaults within defaults multiply, so the limits are applied before the tree takes the memory.
    fn check_insertion(&mut self, key: &str, default: &Json<'_>) -> Result<(), LimitError> {
        self.work.spend(Plan::INSERTION_STEPS)?;
        self.inserted_bytes.spend(key.len() + r#""":0"#.len()).map_err(|_| LimitError::Size)?;
        let limits = self.schema.limits();
        let is_container = default.as_array().is_some() || default.as_object().is_some();
        if is_container && self.depth >= limits.depth() { Err(LimitError::Depth) } else { Ok(()) }
    }

    /// Decides the conditionals among `rules`: `if`, then the dependent schemas.
    fn decide(
        &mut self,
        container: &mut Container<'a>,
        rules: &'a [Rule<'a>],
    ) -> Result<(), LimitError> {
        for rule in rules {
            if let (Check::If { then, otherwise, .. }, Some(entry)) =
                (rule.check, self.plan.entry(rule))
            {
                let picked = if self.holds(entry, container)? { then } else { otherwise };
                picked.into_iter().try_for_each(|node| self.append(container, node))?;
            }
        }
        for rule in rules {
            if let Check::WhenPresent { key, then } = rule.check
                && rule.kind != RuleKind::KeyList
                && container.object.as_mut().is_some_and(|object| object.has(key))
            {
                self.append(container, then)?;
            }
        }
        Ok(())
    }

    /// Whether the value, as it is now, passes the condition at `entry`.
    fn holds(&mut self, entry: usize, container: &mut Container<'a>) -> Result<bool, LimitError> {
        let inserted = container.object.as_ref().map_or(0, Object::inserted);
        if let (Tree::OnTape(at), 0) = (container.original, inserted) {
            return self.passes(entry, Some(at));
        }
        if container.scanned_with.replace(inserted) != Some(inserted) {
            let filled = container.object.as_ref().map(|object| Tree::Object(&object.members));
            self.scan(filled.unwrap_or(container.original))?;
        }
        self.passes(entry, None)
    }

    /// Puts `tree` on the spare tape.
    fn scan(&mut self, tree: Tree<'_>) -> Result<(), LimitError> {
        let text = self.text(tree)?;
        self.work.spend(text.len() / 2)?;
        self.buffers.scanner.scan(text.as_bytes(), usize::MAX).map_err(|_| LimitError::Size)?;
        Ok(())
    }

    /// Runs `entry` at a position of the record's tape, or else on the spare tape.
    fn passes(&mut self, entry: usize, position: Option<usize>) -> Result<bool, LimitError> {
        let Buffers { machine, scanner, .. } = &mut *self.buffers;
        let value = position.map_or(scanner.root(), |at| self.record.root.at(at));
        machine.run(&self.plan.program, entry, value, &mut self.work).map_err(LimitError::Halt)
    }

    /// The nodes that `list` gives the member `key`.
    fn member_nodes(&mut self, list: &[NodeId], key: &str) -> Result<Nodes, LimitError> {
        let mut nodes = Nodes::new();
        let lookup = key.len() / KEY_BYTES_PER_STEP;
        self.work.spend(list.iter().map(|&id| 1 + lookup + self.ir[id].rules.len() / 4).sum())?;
        for (members, properties) in list.iter().flat_map(|&id| self.plan.members(self.ir, id)) {
            let before = nodes.len();
            nodes.extend(properties.by_key.get(key).copied());
            for &(pattern, node) in members.patterns {
                self.work.spend(1 + key.len() / 8)?;
                let cache = self.buffers.patterns.entry(pattern).or_default();
                let found = self.ir[pattern].test(key, cache, &mut self.work);
                nodes.extend(found.map_err(LimitError::Halt)?.then_some(node));
            }
            nodes.extend(members.all.or(members.rest.filter(|_| nodes.len() == before)));
        }
        Ok(nodes)
    }

    /// Removes the members that `list` requires to be filled and that are not.
    fn remove_empty(&mut self, list: &[NodeId], object: &mut Object<'a>) -> Result<(), LimitError> {
        let (ir, mut empty) = (self.ir, HashSet::default());
        for rule in list.iter().flat_map(|&id| ir[id].rules) {
            let required = match rule.check {
                Check::WhenPresent { key, then }
                    if rule.kind == RuleKind::KeyList && object.has(key) =>
                {
                    ir[then].checks().next().copied()
                }
                check => Some(check),
            };
            let Some(Check::Required { keys, filled: true }) = required else { continue };
            self.work.spend(keys.len())?;
            for key in keys {
                let value = object.position(key).map(|at| object.members[at].value);
                if value.map(|value| self.is_filled(value)).transpose()? == Some(false) {
                    empty.insert(*key);
                }
            }
        }
        object.members.retain(|member| !empty.contains(member.key));
        Ok(())
    }

    fn is_filled(&mut self, tree: Tree<'a>) -> Result<bool, LimitError> {
        match tree {
            Tree::Array(elements) => Ok(!elements.is_empty()),
            Tree::Object(members) => Ok(!members.is_empty()),
            Tree::OnTape(at) => self.passes(Plan::FILLED_ENTRY, Some(at)),
            Tree::Default(_) => {
                self.scan(tree).and_then(|()| self.passes(Plan::FILLED_ENTRY, None))
            }
        }
    }

    fn text(&self, tree: Tree<'_>) -> Result<String, LimitError> {
        Writer::text(self.record, tree, self.schema.limits().record_bytes())
    }
}
