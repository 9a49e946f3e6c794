//! Applies `readOnly` to requests and `writeOnly` to responses: such a property is neither required nor
//! allowed.
//!
//! One part of an `allOf` may require what another marks, and parts are shared between schemas. So
//! nodes are copied for each set of keys that is withheld from the value they apply to.

use foldhash::{HashMap, HashSet};
use tapeline_ir::{Annotation, Check, Copies, Direction, Members, Node, NodeId, Rule, Test};

use crate::{Lowering, Result};

/// Sorted keys.
type Withheld<'a> = &'a [&'a str];

/// The root of the graph for records that travel in the direction of the options. Without one, the
/// direction `implied` by the entry only lifts `required`, which is all that OpenAPI demands.
pub(super) fn apply(
    cx: &mut Lowering<'_, '_>,
    root: NodeId,
    implied: Option<Direction>,
) -> Result<NodeId> {
    let Some(direction) = cx.options.direction.or(implied) else { return Ok(root) };
    let keyword = if direction == Direction::Request { "readOnly" } else { "writeOnly" };
    let is_marked =
        |node: NodeId| cx.ir[node].annotations.iter().any(|said| said.keyword == keyword);
    if !cx.ir.reachable(root).into_iter().any(is_marked) {
        return Ok(root);
    }
    let (copies, marks, keys) = Default::default();
    let mut pass = Pass { cx, keyword, copies, marks, keys, visited: 0 };
    let new_root = pass.enter(root, &[])?;
    while let Some((original, withheld, copy)) = pass.copies.unfilled() {
        let node = pass.cx.ir[original];
        let rules = pass.cx.arena.alloc_slice_copy(node.rules);
        for rule in rules.iter_mut() {
            rule.check = pass.rewrite(rule, withheld)?;
        }
        pass.cx.ir.set(copy, Node { rules, ..node });
    }
    Ok(new_root)
}

struct Pass<'c, 'a, 'o> {
    cx: &'c mut Lowering<'a, 'o>,
    keyword: &'static str,
    copies: Copies<Withheld<'a>>,
    /// The annotation that withholds the values of a node.
    marks: HashMap<NodeId, Option<&'a Annotation<'a>>>,
    /// The keys that a node's own `properties` withholds.
    keys: HashMap<NodeId, Vec<&'a str>>,
    /// Counts the steps taken, so that they stay in proportion to the schema size limit.
    visited: usize,
}

impl<'a> Pass<'_, 'a, '_> {
    /// The copy of `node` that withholds its own marked keys besides `outer`.
    fn enter(&mut self, node: NodeId, outer: Withheld<'a>) -> Result<NodeId> {
        let mut keys = outer.to_vec();
        for part in self.with_parts(node)? {
            keys.extend(self.marked_keys(part)?);
        }
        keys.sort_unstable();
        keys.dedup();
        self.visited += keys.len();
        let withheld = self.cx.slice(&keys);
        Ok(self.copies.of(&mut self.cx.ir, node, withheld))
    }

    fn rewrite(&mut self, rule: &Rule<'a>, withheld: Withheld<'a>) -> Result<Check<'a>> {
        let arena = self.cx.arena;
        let (check, kept) = match rule.check {
            Check::Required { keys, filled } => {
                let keys: Vec<_> = keys
                    .iter()
                    .filter(|key| withheld.binary_search(key).is_err())
                    .copied()
                    .collect();
                return Ok(Check::Required { keys: self.cx.slice(&keys), filled });
            }
            Check::Ref(_) | Check::AllOf(_) => {
                return Ok(rule
                    .check
                    .map_nodes(arena, |part| self.copies.of(&mut self.cx.ir, part, withheld)));
            }
            Check::Members(members) if self.cx.options.direction.is_some() => {
                (self.forbid_marked(members)?, None)
            }
            // A condition asks what the record has; it does not say what it should have.
            Check::Not(condition) | Check::If { condition, .. } => (rule.check, Some(condition)),
            check => (check, None),
        };
        let outer = if check.in_place().is_empty() { &[] } else { withheld };
        let mut error = None;
        let check = check.map_nodes(arena, |next| match Some(next) == kept || error.is_some() {
            true => next,
            false => self.enter(next, outer).map_err(|met| error = Some(met)).unwrap_or(next),
        });
        error.map_or(Ok(check), Err)
    }

    fn forbid_marked(&mut self, members: &Members<'a>) -> Result<Check<'a>> {
        let named = self.cx.arena.alloc_slice_copy(members.named);
        for (_, node) in named.iter_mut() {
            if let Some(mark) = self.mark(*node)? {
                let rule = Rule::new(Test::Never.into(), mark.keyword, mark.origin);
                *node = self.cx.node(&[rule], self.cx.ir[*node].origin);
            }
        }
        Ok(Check::Members(self.cx.arena.alloc(Members { named, ..*members })))
    }

    fn marked_keys(&mut self, node: NodeId) -> Result<&[&'a str]> {
        if !self.keys.contains_key(&node) {
            let mut keys = Vec::new();
            for check in self.cx.ir[node].checks() {
                let Check::Members(members) = check else { continue };
                for &(key, property) in members.named {
                    keys.extend(self.mark(property)?.map(|_| key));
                }
            }
            self.keys.insert(node, keys);
        }
        Ok(&self.keys[&node])
    }

    fn mark(&mut self, node: NodeId) -> Result<Option<&'a Annotation<'a>>> {
        if let Some(&mark) = self.marks.get(&node) {
            return Ok(mark);
        }
        let parts = self.with_parts(node)?;
        let mut annotations = parts.into_iter().flat_map(|part| self.cx.ir[part].annotations);
        let mark = annotations
            .find(|said| said.keyword == self.keyword && said.value.as_bool() == Some(true));
        self.marks.insert(node, mark);
        Ok(mark)
    }

    /// `node` and all that it is made of by `$ref` and `allOf`.
    fn with_parts(&mut self, node: NodeId) -> Result<Vec<NodeId>> {
        const STEPS_PER_NODE: usize = 16;
        let (mut found, mut seen) = (vec![node], HashSet::default());
        let mut next = 0;
        while let Some(&whole) = found.get(next) {
            found.extend(self.cx.ir[whole].parts().filter(|&part| seen.insert(part)));
            next += 1;
        }
        self.visited += found.len();
        self.cx.check_growth_by(
            self.visited / STEPS_PER_NODE,
            self.keyword,
            self.cx.ir[node].origin,
        )?;
        Ok(found)
    }
}
