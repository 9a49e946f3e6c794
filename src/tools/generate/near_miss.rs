//! Spoils a valid record in one place.
//!
//! It walks down to some value, learning on the way which rules apply there, and changes that value
//! as little as it takes to break one of them. The VM then confirms that the record fails.

use foldhash::HashSet;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Check, Measure, NodeId, Side, Test, Types};
use tapeline_vm::Number;

use super::maker::Maker;
use super::negate::opposite;
use super::number::Scaled;
use super::object::Keyed;
use super::plan::{Demand, Plan};

/// How many changes are tried on one valid record.
const CHANGES: usize = 40;

impl<'a> Maker<'a> {
    pub(super) fn near_miss(&mut self, root: NodeId) -> Option<Json<'a>> {
        let (pass, fail) = ([Demand::Pass(root)], [Demand::Fail(root)]);
        let kept = self.fuel / 2;
        self.fuel -= kept;
        let valid = self.value(&pass);
        self.fuel += kept;
        let spoiled = valid.and_then(|valid| {
            (0..CHANGES).find_map(|_| self.spoil(valid, &pass).filter(|it| self.meets(it, &fail)))
        });
        spoiled.or_else(|| self.value(&fail))
    }

    /// `value`, which meets `demands`, with a change in it or in one of its parts.
    fn spoil(&mut self, value: Json<'a>, demands: &[Demand<'a>]) -> Option<Json<'a>> {
        let plan = self.applied(&value, demands)?;
        let goes_on = self.rng.u8(..4) > 0;
        match (value.as_array(), value.as_object()) {
            (Some(elements @ [_, ..]), _) if goes_on => {
                let (mut elements, index) = (elements.to_vec(), self.rng.usize(..elements.len()));
                let demands = self.element_demands(&plan, index, elements.len())?;
                elements[index] = recurse(|| self.spoil(elements[index], &demands))?;
                Some(self.make.array(elements))
            }
            (_, Some([_, ..])) if goes_on => {
                let (mut members, keyed) = (members_of(value), Keyed::new(self.ir, &plan));
                let (key, member) = self.rng.choice(&mut members)?;
                let demands = self.metered(|work| keyed.demands(key, work))?;
                *member = recurse(|| self.spoil(*member, &demands))?;
                Some(self.make.object(members))
            }
            _ => {
                let kind = Types::of_json(&value);
                let checks: Vec<_> =
                    plan.checks.iter().filter(|check| check.subject().meets(kind)).collect();
                // A wrong type is always on offer, and would crowd out the finer mistakes.
                let [first, second] =
                    [(); 2].map(|()| self.rng.choice(&checks).map(|&&check| check));
                let check =
                    first.filter(|check| !matches!(check, Check::Test(Test::Type(_)))).or(second);
                self.break_check(value, check.unwrap_or(Test::Never.into()), &plan)
            }
        }
    }

    /// The checks of all the nodes that `demands` apply to `value` and that it passes.
    fn applied(&mut self, value: &Json<'a>, demands: &[Demand<'a>]) -> Option<Plan<'a>> {
        self.meets(value, &[]).then_some(())?;
        let passed = demands
            .iter()
            .filter_map(|it| if let Demand::Pass(id) = it { Some(*id) } else { None });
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
    fn break_check(
        &mut self,
        value: Json<'a>,
        check: Check<'a>,
        plan: &Plan<'a>,
    ) -> Option<Json<'a>> {
        let make = self.make;
        match check {
            Check::Test(Test::Bound { exclusive: true, limit, .. }) => Some(make.number(limit)),
            Check::Test(Test::Bound { side, limit, .. }) => {
                Some(self.nudged(limit, if side == Side::Min { -1 } else { 1 }))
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
                let (key, extra) = (self.word(), self.optional_part(&[])?);
                value
                    .get(key)
                    .is_none()
                    .then(|| make.object(members_of(value).into_iter().chain([(key, extra)])))
            }
            _ => self.disturbed(value, plan),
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
                    let demands = self.element_demands(plan, index, size)?;
                    elements.push(self.optional_part(&demands).unwrap_or(Data::Null.into()));
                }
                Some(self.make.array(elements))
            }
            Measure::Members => {
                let (mut members, keyed) = (members_of(value), Keyed::new(self.ir, plan));
                for index in members.len()..size {
                    let key = self.make.text(&format!("{}{index}", self.word()));
                    let demands = self.metered(|work| keyed.demands(key, work))?;
                    members.push((
                        key,
                        self.optional_part(&demands).filter(|_| value.get(key).is_none())?,
                    ));
                }
                Some(self.make.object(members.into_iter().take(size)))
            }
        }
    }

    /// The value in a type outside `types`, in one of the ways that real data goes wrong.
    fn mistyped(&mut self, value: Json<'a>, types: Types) -> Option<Json<'a>> {
        let make = self.make;
        let mut slips = vec![Data::Null.into(), make.array([value]), make.number(self.rng.u8(..))];
        match value.data {
            Data::Number(text) => {
                slips.extend([make.string(text), make.number(format!("{}.5", self.rng.u8(..)))])
            }
            Data::Bool(_) | Data::Null => slips.push(make.string(&value.to_string())),
            Data::Array(elements) => slips.extend(elements.first()),
            Data::String(_) | Data::Object(_) => {}
        }
        slips.retain(|slip| !types.meets(Types::of_json(slip)));
        self.rng.choice(slips)
    }

    /// The value with a slip of the hand, which keeps a string to the lengths of `plan`.
    fn disturbed(&mut self, value: Json<'a>, plan: &Plan<'a>) -> Option<Json<'a>> {
        const STRAY: [char; 6] = [' ', '!', 'x', 'Q', '0', '%'];
        Some(match value.data {
            Data::Null => Data::Bool(false).into(),
            Data::Bool(flag) => Data::Bool(!flag).into(),
            Data::Number(text) => self.nudged(Number::new(text), 1),
            Data::String(text) => {
                let mut letters: Vec<_> = text.chars().collect();
                let at = self.rng.usize(..=letters.len());
                let end = letters.len().min(at + self.rng.usize(..2));
                letters.splice(
                    at..end,
                    self.rng.choice(STRAY).filter(|_| at == end || self.rng.bool()),
                );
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

    fn nudged(&self, number: Number<'_>, steps: i128) -> Json<'a> {
        self.make.number(Scaled::of(number).nudged(steps).text())
    }
}

fn members_of<'a>(value: Json<'a>) -> Vec<(&'a str, Json<'a>)> {
    value.as_object().into_iter().flatten().map(|member| (member.key, member.value)).collect()
}
