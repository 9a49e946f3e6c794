//! Finds the members and elements of a value that are fields, and the nodes that each is given.

use foldhash::HashMap;
use smallvec::SmallVec;
use tapeline_ir::{Check, Ir, Members, NodeId, Superset};
use tapeline_vm::{Halt, TextTest, Value};

use super::applied::{Application, Applied, Standing};
use super::walk::{ITEM_STEPS, Nodes, Walk};

/// The record, or a member or element, before it is made a field.
#[derive(Default)]
pub(super) struct Child<'a> {
    pub(super) value: Option<Value<'a>>,
    pub(super) is_required: bool,
    /// If it chooses a branch, the values that lead to any. The chosen branch would allow only its own.
    pub(super) tag_values: Option<Superset<'a>>,
    /// Its nodes, each with the node of the enclosing value that gave it.
    pub(super) given: SmallVec<[(NodeId, Application<'a>); 2]>,
}

/// The members of an object, in the order in which they were first asked for.
#[derive(Default)]
struct Table<'a> {
    entries: Vec<(&'a str, Child<'a>)>,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Table<'a> {
    fn position(&mut self, key: &'a str) -> usize {
        *self.positions.entry(key).or_insert_with(|| {
            self.entries.push((key, Child::default()));
            self.entries.len() - 1
        })
    }

    fn entry(&mut self, key: &'a str) -> &mut Child<'a> {
        let position = self.position(key);
        &mut self.entries[position].1
    }
}

impl<'a> Child<'a> {
    /// The nodes that it has to pass, and those of which it may have to pass one. The latter count only
    /// where the former say nothing, as a branch that is not chosen must not narrow a field.
    pub(super) fn nodes(&self, ir: &Ir<'_>) -> (Nodes, Nodes) {
        let mut given = self.given.clone();
        given.sort_by_key(|(_, by)| by.distance);
        let of = |is_certain: bool| -> Nodes {
            let own = given.iter().filter(|it| (it.1.standing == Standing::Certain) == is_certain);
            own.map(|it| it.0).collect()
        };
        let (mut all, mut any) = (of(true), of(false));
        any.dedup();
        if all.iter().any(|&node| !ir[node].rules.is_empty()) {
            any.clear();
        } else if any.len() == 1 {
            all.append(&mut any);
        }
        (all, any)
    }

    fn give(&mut self, ir: &Ir<'_>, node: NodeId, by: Application<'a>) {
        // What one possible branch forbids, another may allow.
        if by.standing == Standing::Certain || !ir[node].is_false() {
            self.given.push((node, by));
        }
    }

    /// Gives it the node for what is unevaluated, if it has no other. One that forbids is left to the
    /// errors, which also know what conditions have evaluated.
    fn give_unevaluated(&mut self, ir: &Ir<'_>, node: NodeId, by: Application<'a>) {
        if self.given.is_empty() && self.value.is_some() && !ir[node].is_false() {
            self.given.push((node, by));
        }
    }
}

impl<'a> Walk<'a> {
    /// The declared members of `object` in the schema's order, then the required ones, then the others
    /// that some node applies to.
    pub(super) fn members(
        &mut self,
        applied: &Applied<'a>,
        object: Value<'a>,
    ) -> Result<Vec<(&'a str, Child<'a>)>, Halt> {
        let mut table = self.named_members(applied)?;
        let named = table.entries.len();
        for (key, value) in object.members() {
            table.entry(key).value = Some(value);
        }
        for (check, by) in checks(self.ir, applied) {
            if let Check::Members(members) = check {
                self.give_members(members, by, &mut table)?;
            }
        }
        for (check, by) in checks(self.ir, applied).rev() {
            if let Check::UnevaluatedMembers(node) = *check {
                self.spend(table.entries.len())?;
                let entries = table.entries.iter_mut().filter(|it| by.standing.speaks_of(it.0));
                entries.for_each(|(_, child)| child.give_unevaluated(self.ir, node, by));
            }
        }
        table.entries.extract_if(named.., |(_, child)| child.given.is_empty()).for_each(drop);
        Ok(table.entries)
    }

    /// The keys that the schema names, whether the object has them or not.
    fn named_members(&mut self, applied: &Applied<'a>) -> Result<Table<'a>, Halt> {
        let mut table = Table::default();
        for (check, by) in checks(self.ir, applied) {
            if let Check::Members(members) = check {
                for &(key, _) in members.named {
                    self.spend_on_key(key)?;
                    if by.standing.speaks_of(key) {
                        table.position(key);
                    }
                }
            }
        }
        for (check, by) in checks(self.ir, applied) {
            if let Check::Required { keys, .. } = *check {
                for &key in keys {
                    self.spend_on_key(key)?;
                    if by.standing.speaks_of(key) {
                        table.entry(key).is_required |= by.standing == Standing::Certain;
                    }
                }
            }
        }
        for &key in &applied.required {
            table.entry(key).is_required = true;
        }
        for &(key, values) in &applied.tags {
            table.entry(key).tag_values.get_or_insert(values);
        }
        Ok(table)
    }

    fn give_members(
        &mut self,
        members: &Members<'a>,
        by: Application<'a>,
        table: &mut Table<'a>,
    ) -> Result<(), Halt> {
        let mut named = vec![None; table.entries.len()];
        self.spend(named.len())?;
        for &(key, node) in members.named.iter().filter(|it| by.standing.speaks_of(it.0)) {
            named[table.positions[key]] = Some(node);
        }
        for ((key, child), named) in table.entries.iter_mut().zip(named) {
            if !by.standing.speaks_of(key) {
                continue;
            }
            let mut nodes = Nodes::from_iter(named);
            for &(pattern, node) in members.patterns {
                self.spend_on_key(key)?;
                let cache = self.patterns.entry(pattern).or_default();
                nodes.extend(self.ir[pattern].test(key, cache, &mut self.work)?.then_some(node));
            }
            nodes.extend(members.all.or(members.rest.filter(|_| nodes.is_empty())));
            self.spend(ITEM_STEPS * nodes.len())?;
            nodes.into_iter().for_each(|node| child.give(self.ir, node, by));
        }
        Ok(())
    }

    /// The element `value`, at `index` of an array of `length`.
    pub(super) fn element(
        &mut self,
        applied: &Applied<'a>,
        value: Value<'a>,
        (index, length): (usize, usize),
    ) -> Result<Child<'a>, Halt> {
        let (mut child, mut unevaluated) = (Child { value: Some(value), ..Child::default() }, None);
        self.spend(applied.list.len())?;
        for (check, by) in checks(self.ir, applied) {
            self.spend(1)?;
            match *check {
                Check::Elements(elements) => {
                    if let Some(node) = elements.node_at(index, length) {
                        child.give(self.ir, node, by);
                    }
                }
                Check::UnevaluatedElements(node) => unevaluated = Some((node, by)),
                _ => {}
            }
        }
        if let Some((node, by)) = unevaluated {
            child.give_unevaluated(self.ir, node, by);
        }
        Ok(child)
    }

    fn spend_on_key(&mut self, key: &str) -> Result<(), Halt> {
        self.spend(ITEM_STEPS + key.len() / 8)
    }
}

/// The checks of all that applies, each with its node.
fn checks<'s, 'a>(
    ir: &'a Ir<'a>,
    applied: &'s Applied<'a>,
) -> impl DoubleEndedIterator<Item = (&'a Check<'a>, Application<'a>)> + use<'s, 'a> {
    applied
        .list
        .iter()
        .flat_map(move |&by| ir[by.node].rules.iter().map(move |rule| (&rule.check, by)))
}
