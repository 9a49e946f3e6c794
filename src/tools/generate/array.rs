//! Builds arrays.

use foldhash::HashSet;
use tapeline_ir::source::Json;
use tapeline_ir::{Check, Contains, Measure, NodeId, Test};

use super::attempt::Attempt;
use super::plan::{Goal, Plan};

/// How many elements an array usually has at most, beyond those that it needs.
const USUAL_EXTRA: usize = 4;
/// The work of noting what one `contains` asks of one position, which also bounds the memory for that.
const POSITION_STEPS: usize = 8;

impl<'a> Attempt<'a> {
    pub(super) fn array(&mut self, plan: &mut Plan<'a>) -> Option<Json<'a>> {
        let (least, length) = self.lengths(plan)?;
        let by_position = self.position_goals(plan, length)?;
        plan.has_choices |= by_position.iter().any(|goals| !goals.is_empty());
        let is_unique = plan.tests().any(|test| test == Test::Unique);
        let (mut elements, mut seen) = (Vec::new(), HashSet::default());
        for (index, extra) in by_position.into_iter().enumerate() {
            let is_needed = index < least || !extra.is_empty();
            let goals = [self.element_goals(plan, index, length)?, extra].concat();
            // The last of a few possible values takes the longest to come up.
            let tries = if is_needed { 16 + 8 * index } else { 2 };
            let mut candidates = (0..tries).map_while(|_| match is_needed {
                true => self.child(&goals),
                false => self.optional_child(&goals),
            });
            match candidates.find(|&element| !is_unique || seen.insert(element)) {
                Some(element) => elements.push(element),
                None if is_needed => return None,
                None => break,
            }
        }
        Some(self.make.array(elements))
    }

    /// The fewest elements that will do, and how many to aim for.
    fn lengths(&mut self, plan: &Plan<'a>) -> Option<(usize, usize)> {
        let (mut least, most) = plan.sizes(&[Measure::Elements]);
        let (mut usual, mut contained) = (0, 0_usize);
        for check in &plan.checks {
            match check {
                Check::Contains(contains) => {
                    contained = contained.saturating_add(contains.min.try_into().ok()?)
                }
                Check::Elements(elements) => usual = usual.max(elements.prefix.len()),
                _ => {}
            }
        }
        least = plan.forced_elements.iter().map(|forced| forced.0 + 1).fold(least, usize::max);
        // One element may have to serve several `contains`.
        least = least.max(contained.min(most));
        if least > most {
            return None;
        }
        if least > self.fuel.left() {
            return self.out_of_budget();
        }
        let extra = if self.is_minimal() { 0 } else { self.rng.usize(..=USUAL_EXTRA) };
        let base =
            if self.is_minimal() || self.rng.u8(..4) == 0 { least } else { least.max(usual) };
        // Extra elements let `contains` pass even if no element of the prefix can match it.
        let spare = if contained > 0 && self.rng.bool() { usual } else { 0 };
        Some((least, (base + extra + spare).min(most)))
    }

    /// For each position, what `contains` and negated conditions ask of it.
    fn position_goals(&mut self, plan: &Plan<'a>, length: usize) -> Option<Vec<Vec<Goal<'a>>>> {
        self.spend_work(length * POSITION_STEPS)?;
        let mut by_position = vec![Vec::new(); length];
        for &(position, goal) in &plan.forced_elements {
            by_position[position].push(goal);
        }
        let mut positions: Vec<_> = (0..length).collect();
        self.rng.shuffle(&mut positions);
        for check in &plan.checks {
            let Check::Contains(Contains { node, min, max, .. }) = *check else { continue };
            self.spend_work(length * POSITION_STEPS)?;
            for (rank, &position) in (0..).zip(&positions) {
                if rank < min {
                    by_position[position].push(Goal::Pass(node));
                } else if max.is_some_and(|max| rank >= max) {
                    by_position[position].push(Goal::Fail(node));
                }
            }
            positions.rotate_left(min.min(length as u64) as usize);
        }
        Some(by_position)
    }

    /// What the rules of `plan` ask of the element at `index` of `length`.
    pub(super) fn element_goals(
        &mut self,
        plan: &Plan<'a>,
        index: usize,
        length: usize,
    ) -> Option<Vec<Goal<'a>>> {
        self.spend_work(plan.checks.len())?;
        let nodes = |pick: &dyn Fn(&Check<'a>) -> Option<NodeId>| {
            plan.checks.iter().filter_map(pick).map(Goal::Pass).collect::<Vec<_>>()
        };
        let own = nodes(&|check| match check {
            Check::Elements(elements) => elements.node_at(index, length),
            _ => None,
        });
        let may_be_contained =
            plan.checks.iter().any(|check| matches!(check, Check::Contains(it) if it.evaluates));
        if !own.is_empty() || may_be_contained {
            return Some(own);
        }
        Some(nodes(&|check| {
            if let Check::UnevaluatedElements(id) = check { Some(*id) } else { None }
        }))
    }
}
