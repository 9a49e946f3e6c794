//! Goes through a record and its absent objects, depth first, and makes a field of each value.

use std::sync::Arc;

use bumpalo::Bump;
use foldhash::HashMap;
use smallvec::SmallVec;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Analysis, Ir, NodeId, PatternId, Superset, Types, pointer};
use tapeline_vm::{Cache, Halt, Kind, Machine, Value, Work};

use super::applied::{Applied, Standing, Subject};
use super::children::Child;
use super::field::{Annotations, Field};
use super::plan::{Plan, RuleAt};
use crate::compiled::Compiled;
use crate::explain::{Content, memory_budget};

pub(super) type Nodes = SmallVec<[NodeId; 4]>;

/// The work of listing one node, rule or key.
pub(super) const ITEM_STEPS: usize = 8;
/// The work allowed for each token of the record, beyond the program's own rate.
const STEPS_PER_TOKEN: u64 = 1 << 12;
/// How many levels of absent objects are opened: the first of these that the limits allow.
const LEVELS: [usize; 6] = [32, 8, 4, 2, 1, 0];
/// How many fields may lie in absent objects: a floor, and so many more for each token of the record.
const ABSENT_FIELDS: (usize, usize) = (4096, 16);

pub(super) struct Walk<'a> {
    pub(super) ir: &'a Ir<'a>,
    pub(super) plan: &'a Plan,
    pub(super) arena: &'a Bump,
    pub(super) analysis: Analysis<'a, 'a>,
    pub(super) machine: Machine,
    pub(super) work: Work,
    pub(super) patterns: HashMap<PatternId, Cache>,
    pub(super) tags: HashMap<RuleAt, Option<(&'a str, Superset<'a>)>>,
    values: HashMap<(Nodes, Nodes), Superset<'a>>,
    /// By the address of an annotation's value, or by that of a list of constants and its length.
    contents: HashMap<(*const Json<'a>, Option<usize>), Arc<Content>>,
    /// What stands in for an absent value.
    empty: Value<'a>,
    /// For each recursive node, how many of the values from the root to the current one it has given a node.
    enclosing: HashMap<NodeId, usize>,
    pointer: String,
    fields: Vec<Field>,
    memory: Budget,
    absent_fields: Budget,
    has_opened: bool,
}

impl<'a> Walk<'a> {
    /// The fields of `root`, without errors. `empty` is an empty object.
    pub(super) fn fields(
        schema: &'a Compiled,
        plan: &'a Plan,
        arena: &'a Bump,
        root: Value<'a>,
        empty: Value<'a>,
    ) -> Result<Vec<Field>, Halt> {
        let record = Child { value: Some(root), ..Child::default() };
        for levels in LEVELS {
            let mut walk = Self::new(schema, plan, arena, root, empty);
            let nodes = (Nodes::from_slice(&[schema.written_root]), Nodes::new());
            match walk.field(&record, nodes, levels) {
                Ok(()) => return Ok(walk.fields),
                Err(_) if walk.has_opened => {}
                Err(halt) => return Err(halt),
            }
        }
        Err(Halt::OutOfWork)
    }

    fn new(
        schema: &'a Compiled,
        plan: &'a Plan,
        arena: &'a Bump,
        root: Value<'a>,
        empty: Value<'a>,
    ) -> Self {
        let (ir, factor) = (schema.ir(), schema.limits().work());
        let mut work = plan.program.budget(root, factor);
        work.grant((STEPS_PER_TOKEN * root.end() as u64).saturating_mul(factor.into()));
        let absent_fields =
            ABSENT_FIELDS.1.saturating_mul(root.end()).saturating_add(ABSENT_FIELDS.0);
        Self {
            ir,
            plan,
            arena,
            analysis: Analysis::new(ir, arena),
            machine: Machine::default(),
            work,
            patterns: HashMap::default(),
            tags: HashMap::default(),
            values: HashMap::default(),
            contents: HashMap::default(),
            empty,
            enclosing: HashMap::default(),
            pointer: String::new(),
            fields: Vec::new(),
            memory: memory_budget(schema, root),
            absent_fields: Budget::new(absent_fields.saturating_mul(factor as usize)),
            has_opened: false,
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        self.work.spend(steps).map_err(|_| Halt::OutOfWork)
    }

    /// Adds the field at the current pointer, and those within it down to `levels` of absent objects.
    fn field(
        &mut self,
        child: &Child<'a>,
        nodes: (Nodes, Nodes),
        levels: usize,
    ) -> Result<(), Halt> {
        let values = child.tag_values.unwrap_or_else(|| self.values(&nodes));
        let (is_present, types) = (child.value.is_some(), values.types);
        if types == Types::NONE && !is_present && !child.is_required {
            return Ok(());
        }
        let subject = Subject { value: child.value.unwrap_or(self.empty), is_present, types };
        let applied = self.apply(&nodes.0, &nodes.1, subject)?;
        let field = Field {
            pointer: self.pointer.clone(),
            types: type_names(types),
            required: child.is_required,
            present: is_present,
            annotations: self.annotations(&applied, values),
            errors: Vec::new(),
        };
        self.memory.spend(field.size()).map_err(|_| Halt::OutOfWork)?;
        self.fields.push(field);
        match child.value {
            Some(value) if value.kind() == Kind::Array => self.array(&applied, value, levels),
            Some(value) if value.kind() == Kind::Object && !self.is_link(value) => {
                self.object(&applied, value, levels)
            }
            None if levels > 0 && types.meets(Types::OBJECT) && !self.recurses(&applied) => {
                self.has_opened = true;
                self.object(&applied, self.empty, levels - 1)
            }
            _ => Ok(()),
        }
    }

    fn object(
        &mut self,
        applied: &Applied<'a>,
        object: Value<'a>,
        levels: usize,
    ) -> Result<(), Halt> {
        let members = self.members(applied, object)?;
        if self.fields.last().is_some_and(|own| !own.present) {
            self.absent_fields.spend(members.len()).map_err(|_| Halt::OutOfWork)?;
        }
        members
            .iter()
            .try_for_each(|(key, child)| self.enter(child, levels, |at| pointer::push(at, key)))
    }

    fn array(
        &mut self,
        applied: &Applied<'a>,
        array: Value<'a>,
        levels: usize,
    ) -> Result<(), Halt> {
        let length = array.elements().count();
        for (index, value) in array.elements().enumerate() {
            let child = self.element(applied, value, (index, length))?;
            self.enter(&child, levels, |at| pointer::push_index(at, index))?;
        }
        Ok(())
    }

    /// Adds the fields of `child`, whose last token `step` appends to a pointer.
    fn enter(
        &mut self,
        child: &Child<'a>,
        levels: usize,
        step: impl FnOnce(&mut String),
    ) -> Result<(), Halt> {
        let (plan, length) = (self.plan, self.pointer.len());
        let givers = child.given.iter().map(|it| it.1.node).filter(|&node| plan.is_recursive(node));
        givers.clone().for_each(|node| *self.enclosing.entry(node).or_default() += 1);
        step(&mut self.pointer);
        recurse(|| self.field(child, child.nodes(self.ir), levels))?;
        self.pointer.truncate(length);
        givers.for_each(|node| *self.enclosing.entry(node).or_default() -= 1);
        Ok(())
    }

    /// Whether opening the value would lead the way back to a value like it.
    fn recurses(&self, applied: &Applied<'a>) -> bool {
        applied.list.iter().any(|it| self.enclosing.get(&it.node).is_some_and(|&count| count > 0))
    }

    fn is_link(&self, object: Value<'a>) -> bool {
        self.ir.has_links
            && object.members().count() == 1
            && object.get("/").is_some_and(|id| id.kind() == Kind::String)
    }

    /// What may pass all of the first nodes. If there are second ones, what may pass any of those.
    fn values(&mut self, nodes: &(Nodes, Nodes)) -> Superset<'a> {
        let Self { analysis, arena, values, .. } = self;
        *values.entry(nodes.clone()).or_insert_with(|| match (&nodes.0[..], &nodes.1[..]) {
            (&[only], []) => analysis.values(only),
            (all, []) => analysis.shape_of_all(all).values,
            (_, any) => {
                let sets: Vec<_> = any.iter().map(|&node| analysis.values(node)).collect();
                Superset::union(arena, sets.iter().copied())
            }
        })
    }

    /// The nearest annotation for each keyword, and the constants among `values` as `enum`.
    fn annotations(&mut self, applied: &Applied<'a>, values: Superset<'a>) -> Annotations {
        let mut annotations = Annotations::new();
        let constants = values.constants;
        if !constants.is_empty() {
            let key = (constants.as_ptr(), Some(constants.len()));
            annotations.insert("enum".into(), self.content(key, &Data::Array(constants).into()));
        }
        let mut nearest = applied.list.clone();
        nearest.retain(|it| matches!(it.standing, Standing::Certain | Standing::Alternative));
        nearest.sort_by_key(|it| it.distance);
        let ir = self.ir;
        for said in nearest.iter().flat_map(|it| ir[it.node].annotations) {
            let applies = said.applies_to == Types::NONE
                || said.applies_to == Types::ALL
                || said.applies_to.meets(values.types);
            if applies && !annotations.contains_key(said.keyword) {
                let content = self.content((std::ptr::from_ref(said.value), None), said.value);
                annotations.insert(said.keyword.into(), content);
            }
        }
        annotations
    }

    fn content(&mut self, key: (*const Json<'a>, Option<usize>), json: &Json<'a>) -> Arc<Content> {
        Arc::clone(self.contents.entry(key).or_insert_with(|| Arc::new(Content::new(json))))
    }
}

/// JSON Schema's names for `types`. It has none for fractions alone.
fn type_names(types: Types) -> Vec<&'static str> {
    let numbers = if types.meets(Types::FRACTION) { Types::NUMBER } else { Types::NONE };
    (types | numbers).names().collect()
}
