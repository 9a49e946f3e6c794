//! Makes an invalid record by mutating a valid one in one place.
//!
//! It walks down to a random value, collecting the rules that apply there, and changes that value just
//! enough to fail one of them. The VM then confirms that the record is invalid.

use foldhash::HashSet;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Check, Measure, NodeId, Side, Test, Types};
use tapeline_vm::Number;

use super::attempt::Attempt;
use super::negate::opposite;
use super::object::MemberRules;
use super::plan::{Goal, Plan};
use crate::tools::grid::Scaled;

/// How many changes are tried on one valid record.
const CHANGES: usize = 40;

impl<'a> Attempt<'a> {
    pub(super) fn near_miss(&mut self, root: NodeId) -> Option<Json<'a>> {
        let (pass, fail) = ([Goal::Pass(root)], [Goal::Fail(root)]);
        let valid = self.reserving(self.fuel.left() / 2, |it| it.value(&pass));
        let mutated = valid.and_then(|valid| {
            (0..CHANGES)
                .find_map(|_| self.mutate(valid, &pass).filter(|it| self.satisfies(it, &fail)))
        });
        mutated.or_else(|| self.value(&fail))
    }

    /// `value`, which satisfies `goals`, with a change in it or in one of its parts.
    fn mutate(&mut self, value: Json<'a>, goals: &[Goal<'a>]) -> Option<Json<'a>> {
        let plan = self.applied(&value, goals)?;
        let goes_on = self.rng.u8(..4) > 0;
        match (value.as_array(), value.as_object()) {
            (Some(elements @ [_, ..]), _) if goes_on => {
                let (mut elements, index) = (elements.to_vec(), self.rng.usize(..elements.len()));
                let goals = self.element_goals(&plan, index, elements.len())?;
                elements[index] = recurse(|| self.mutate(elements[index], &goals))?;
                Some(self.make.array(elements))
            }
            (_, Some([_, ..])) if goes_on => {
                let (mut members, rules) = (members_of(value), MemberRules::new(self.ir, &plan));
                let (key, member) = self.rng.choice(&mut members)?;
                let goals = self.with_work(|work| rules.goals(key, work))?;
                *member = recurse(|| self.mutate(*member, &goals))?;
                Some(self.make.object(members))
            }
            _ => {
                let kind = Types::of_json(&value);
                let checks: Vec<_> =
                    plan.checks.iter().filter(|check| check.subject().meets(kind)).collect();
                // Nearly every value has a type check, so draw again to give the other checks a chance.
                let [first, second] =
                    [(); 2].map(|()| self.rng.choice(&checks).map(|&&check| check));
                let check =
                    first.filter(|check| !matches!(check, Check::Test(Test::Type(_)))).or(second);
                self.fail_check(value, check.unwrap_or(Test::Never.into()), &plan)
            }
        }
    }

    /// The checks of all the nodes that `goals` apply to `value` and that it passes.
    fn applied(&mut self, value: &Json<'a>, goals: &[Goal<'a>]) -> Option<Plan<'a>> {
        self.satisfies(value, &[]).then_some(())?;
        let passed =
            goals.iter().filter_map(|it| if let Goal::Pass(id) = it { Some(*id) } else { None });
        let (mut plan, mut pending, mut seen) =
            (Plan::new(), Vec::from_iter(passed), HashSet::default());
        while let Some(id) = pending.pop() {
            if seen.insert(id) && self.passes(id) {
                self.read(&mut plan, id)?;
                for check in self.ir[id].checks() {
                    let inner = check.in_place();
                    plan.checks.extend(inner.is_empty().then_some(*check));
                    pending.extend(inner);
                }
            }
        }
        Some(plan)
    }

    /// A value like `value` that is likely to fail `check`.
    fn fail_check(
        &mut self,
        value: Json<'a>,
        check: Check<'a>,
        plan: &Plan<'a>,
    ) -> Option<Json<'a>> {
        let make = self.make;
        match check {
            Check::Test(Test::Bound { exclusive: true, limit, .. }) => Some(make.number(limit)),
            Check::Test(Test::Bound { side, limit, .. }) => {
                Some(self.offset(limit, if side == Side::Min { -1 } else { 1 }))
            }
            Check::Test(test @ Test::Size { .. }) => {
                let Test::Size { measure, limit, .. } = opposite(test)? else { return None };
                self.resized(value, measure, limit.try_into().ok()?, plan)
            }
            Check::Test(Test::Unique) => {
                let mut elements = value.as_array()?.to_vec();
                match elements[..] {
                    [first, .., ref mut last] => *last = first,
                    _ => elements.extend_from_within(..),
                }
                Some(make.array(elements))
            }
            Check::Test(Test::Type(types)) => self.mistyped(value, types),
            Check::Required { keys, .. } => {
                let key = *self.rng.choice(keys)?;
                Some(make.object(members_of(value).into_iter().filter(|member| member.0 != key)))
            }
            Check::Members(_) | Check::Keys(_) | Check::UnevaluatedMembers(_) => {
                let (key, extra) = (self.word(), self.optional_child(&[])?);
                let members = members_of(value).into_iter().chain([(key, extra)]);
                value.get(key).is_none().then(|| make.object(members))
            }
            _ => self.edited(value, plan),
        }
    }

    /// The same string, array or object, cut or lengthened to `size`.
    fn resized(
        &mut self,
        value: Json<'a>,
        measure: Measure,
        size: usize,
        plan: &Plan<'a>,
    ) -> Option<Json<'a>> {
        const LARGEST: usize = 2048;
        if size > LARGEST {
            return None;
        }
        match measure {
            Measure::CodePoints | Measure::Utf16Units => {
                let text = value.as_str()?;
                let filler = std::iter::repeat(text.chars().last().unwrap_or('a'));
                Some(self.make.string(&text.chars().chain(filler).take(size).collect::<String>()))
            }
            Measure::Elements => {
                let mut elements = Vec::from_iter(value.as_array()?.iter().copied().take(size));
                for index in elements.len()..size {
                    let goals = self.element_goals(plan, index, size)?;
                    elements.push(self.optional_child(&goals).unwrap_or(Data::Null.into()));
                }
                Some(self.make.array(elements))
            }
            Measure::Members => {
                let (mut members, rules) = (members_of(value), MemberRules::new(self.ir, plan));
                for index in members.len()..size {
                    let key = self.make.text(&format!("{}{index}", self.word()));
                    let goals = self.with_work(|work| rules.goals(key, work))?;
                    let child = self.optional_child(&goals).filter(|_| value.get(key).is_none())?;
                    members.push((key, child));
                }
                Some(self.make.object(members.into_iter().take(size)))
            }
        }
    }

    /// The value in a type outside `types`, in one of the ways that real data goes wrong.
    fn mistyped(&mut self, value: Json<'a>, types: Types) -> Option<Json<'a>> {
        let make = self.make;
        let mut candidates =
            vec![Data::Null.into(), make.array([value]), make.number(self.rng.u8(..))];
        match value.data {
            Data::Number(text) => candidates
                .extend([make.string(text), make.number(format!("{}.5", self.rng.u8(..)))]),
            Data::Bool(_) | Data::Null => candidates.push(make.string(&value.to_string())),
            Data::Array(elements) => candidates.extend(elements.first()),
            Data::String(_) | Data::Object(_) => {}
        }
        candidates.retain(|it| !types.meets(Types::of_json(it)));
        self.rng.choice(candidates)
    }

    /// The value with one small random edit. A string stays within the lengths of `plan`.
    fn edited(&mut self, value: Json<'a>, plan: &Plan<'a>) -> Option<Json<'a>> {
        const STRAY: [char; 6] = [' ', '!', 'x', 'Q', '0', '%'];
        Some(match value.data {
            Data::Null => Data::Bool(false).into(),
            Data::Bool(flag) => Data::Bool(!flag).into(),
            Data::Number(text) => self.offset(Number::new(text), 1),
            Data::String(text) => {
                let mut letters: Vec<_> = text.chars().collect();
                let at = self.rng.usize(..=letters.len());
                let end = letters.len().min(at + self.rng.usize(..2));
                let stray = self.rng.choice(STRAY).filter(|_| at == end || self.rng.bool());
                letters.splice(at..end, stray);
                let (min, max) = plan.sizes(&[Measure::CodePoints, Measure::Utf16Units]);
                (min..=max)
                    .contains(&letters.len())
                    .then(|| self.make.string(&String::from_iter(letters)))?
            }
            Data::Array([]) => self.make.array([Data::Null.into()]),
            Data::Array(elements) => self.make.array(self.without_one(elements.to_vec())?),
            Data::Object(_) => self.make.object(self.without_one(members_of(value))?),
        })
    }

    fn without_one<T>(&mut self, mut items: Vec<T>) -> Option<Vec<T>> {
        items.remove(self.rng.choice(0..items.len())?);
        Some(items)
    }

    fn offset(&self, number: Number<'_>, steps: i128) -> Json<'a> {
        self.make.number(Scaled::of(number).offset(steps).text())
    }
}

fn members_of<'a>(value: Json<'a>) -> Vec<(&'a str, Json<'a>)> {
    value.as_object().into_iter().flatten().map(|member| (member.key, member.value)).collect()
}
