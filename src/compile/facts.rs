//! The optimizer's analysis: which kinds and tags can pass a node of the working graph.
//!
//! The IR's [`Analysis`](tapeline_ir::Analysis) cannot serve here. The passes make nodes that the IR does
//! not have, and they must also know what is sure to pass, with no mark or probe on the way.

use smallvec::SmallVec;
use tapeline_ir::source::{Data, Json};
use tapeline_vm::{Bounds, Kind, Kinds, Measure};

use super::graph::{Graph, Id, State};
use super::step::{Object, Step, Tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Facts {
    /// Values of any other kind surely fail.
    pub(super) accepts: Kinds,
    /// Values of these kinds surely pass, with no effect, so they need not be looked at.
    pub(super) passes: Kinds,
}

type Tags<'a> = SmallVec<[Tag<'a>; 2]>;

/// The constants that a node allows at one key.
pub(super) struct TagRule<'a> {
    pub(super) key: &'a str,
    /// With the member present and not one of these, the node fails.
    pub(super) tags: Tags<'a>,
    /// Whether it may pass with no such member.
    pub(super) is_optional: bool,
}

impl Facts {
    pub(super) const UNKNOWN: Self = Self { accepts: Kinds::ALL, passes: Kinds::NONE };

    fn exactly(kinds: Kinds) -> Self {
        Self { accepts: kinds, passes: kinds }
    }

    /// Whether the kind alone gives the verdict.
    pub(super) fn is_exact(self) -> bool {
        self.accepts == self.passes
    }
}

impl Step<'_> {
    /// The kinds that the step is about, if it passes all others.
    pub(super) fn domain(&self) -> Option<Kinds> {
        Some(match self {
            Step::Whole => Kinds::of(Kind::Decimal),
            Step::Range(_) | Step::MultipleOf(_) => Kinds::NUMBER,
            Step::Size(Measure::CodePoints | Measure::Utf16Units, _)
            | Step::Pattern(_)
            | Step::Format(_) => Kinds::STRING,
            Step::Size(Measure::Elements, _)
            | Step::Unique
            | Step::Array(_)
            | Step::Contains(..) => Kinds::ARRAY,
            Step::Size(Measure::Members, _)
            | Step::Object(_)
            | Step::Keys(_)
            | Step::WhenPresent(..) => Kinds::OBJECT,
            _ => return None,
        })
    }
}

/// The kinds of the values that equal `json`.
pub(super) fn kinds_of(json: &Json<'_>) -> Kinds {
    match json.data {
        Data::Null => Kinds::of(Kind::Null),
        Data::Bool(value) => Kinds::of(if value { Kind::True } else { Kind::False }),
        Data::Number(_) => Kinds::NUMBER,
        Data::String(_) => Kinds::STRING,
        Data::Array(_) => Kinds::ARRAY,
        Data::Object(_) => Kinds::OBJECT,
    }
}

/// The kinds that have only one value.
pub(super) fn singletons() -> Kinds {
    Kinds::of(Kind::Null) | Kinds::BOOLEAN
}

impl<'a> Graph<'a> {
    pub(super) fn facts(&self, steps: &[Step<'a>]) -> Facts {
        let facts = steps.iter().map(|step| self.step_facts(step));
        let both = facts.fold(Facts::exactly(Kinds::ALL), |a, b| Facts {
            accepts: a.accepts & b.accepts,
            passes: a.passes & b.passes,
        });
        // A probe must be reached even if a later step is sure to fail.
        if both.accepts != Kinds::ALL && self.effects(steps).probes { Facts::UNKNOWN } else { both }
    }

    pub(super) fn step_facts(&self, step: &Step<'a>) -> Facts {
        if let Some(domain) = step.domain() {
            return Facts {
                accepts: Kinds::ALL,
                passes: if self.is_vacuous(step) { Kinds::ALL } else { !domain },
            };
        }
        match *step {
            Step::Kinds(kinds) => Facts::exactly(kinds),
            Step::Enum(values) => {
                let accepts = values.iter().map(kinds_of).collect();
                Facts { accepts, passes: accepts & singletons() }
            }
            Step::Filled => Facts {
                accepts: !Kinds::of(Kind::False),
                passes: Kinds::NUMBER | singletons() & !Kinds::of(Kind::False),
            },
            Step::Apply(id) => self[id].facts,
            Step::Not(id) if !self[id].effects.probes => {
                Facts { accepts: !self[id].facts.passes, passes: !self[id].facts.accepts }
            }
            Step::AnyOf(branches) => {
                let effectful = self
                    .accepted_by_any(branches.iter().copied().filter(|&id| self.has_effects(id)));
                let passes: Kinds = branches.iter().map(|&id| self[id].facts.passes).collect();
                Facts {
                    accepts: self.accepted_by_any(branches.iter().copied()),
                    passes: passes & !effectful,
                }
            }
            Step::OneOf(branches) => Facts {
                accepts: self.accepted_by_any(branches.iter().copied()),
                passes: Kinds::NONE,
            },
            Step::If { condition, then, otherwise } => {
                self.if_facts(condition, self[then].facts, self[otherwise].facts)
            }
            Step::ByKind(cases) => {
                Kind::ALL.into_iter().fold(Facts::exactly(Kinds::NONE), |sum, kind| {
                    let (facts, kind) = (self[cases[kind as usize]].facts, Kinds::of(kind));
                    Facts {
                        accepts: sum.accepts | facts.accepts & kind,
                        passes: sum.passes | facts.passes & kind,
                    }
                })
            }
            Step::ByTag(by) => {
                let absent = self[by.absent].facts;
                Facts {
                    accepts: absent.accepts | Kinds::OBJECT,
                    passes: absent.passes & !Kinds::OBJECT,
                }
            }
            Step::Unmarked { body, .. } => Facts {
                accepts: self[body].facts.accepts,
                passes: self[body].facts.passes & !(Kinds::OBJECT | Kinds::ARRAY),
            },
            _ => Facts::UNKNOWN,
        }
    }

    /// The members that `id` compares with constants, for values of `kinds`.
    pub(super) fn tag_rules(&self, id: Id, kinds: Kinds) -> Vec<TagRule<'a>> {
        let mut rules = Vec::new();
        let takes_others = self[id].facts.accepts.meets(kinds & !Kinds::OBJECT);
        for step in self.optimized_steps(id) {
            match step {
                Step::Object(object) => rules.extend(object.fields.iter().filter_map(|field| {
                    Some(TagRule {
                        key: field.key,
                        tags: self.tags(field.node, 0)?,
                        is_optional: takes_others || !field.required,
                    })
                })),
                Step::ByTag(by) if (by.other_string, by.no_string) == (Id::NEVER, Id::NEVER) => {
                    rules.push(TagRule {
                        key: by.key,
                        tags: by.cases.iter().map(|case| case.0).collect(),
                        is_optional: by.absent != Id::NEVER,
                    });
                }
                _ => {}
            }
        }
        rules
    }

    /// Tags that include every value that `id` accepts. The node need not be optimized yet.
    fn tags(&self, id: Id, depth: usize) -> Option<Tags<'a>> {
        const MOST_DEPTH: usize = 3;
        const MOST_STEPS: usize = 4;
        const MOST_TAGS: usize = 256;
        self[self.resolved(id)].steps.iter().take(MOST_STEPS).find_map(|step| match *step {
            Step::Enum(values) if values.len() <= MOST_TAGS => values.iter().map(Tag::of).collect(),
            Step::Apply(id) if depth < MOST_DEPTH => self.tags(id, depth + 1),
            Step::AnyOf(ids) | Step::OneOf(ids) if depth < MOST_DEPTH && ids.len() <= MOST_TAGS => {
                ids.iter().try_fold(Tags::new(), |all, &id| {
                    Some(all.into_iter().chain(self.tags(id, MOST_DEPTH)?).collect())
                })
            }
            _ => None,
        })
    }

    /// Whether `object` fails every key that it does not name.
    pub(super) fn is_closed(&self, object: &Object<'a>) -> bool {
        object.patterns.is_empty() && self[self.resolved(object.rest)].facts.accepts == Kinds::NONE
    }

    /// Whether `id` surely fails an object that has `key`.
    pub(super) fn forbids(&self, id: Id, key: &str) -> bool {
        self.optimized_steps(id).iter().any(|step| {
            matches!(step, Step::Object(object) if self.is_closed(object) && object.field(key).is_none())
        })
    }

    /// The steps of `id` if it is optimized, and otherwise none.
    pub(super) fn optimized_steps(&self, id: Id) -> &'a [Step<'a>] {
        if self[id].state == State::Optimized { self[id].steps } else { &[] }
    }

    fn if_facts(&self, condition: Id, then: Facts, otherwise: Facts) -> Facts {
        let Facts { accepts: may_hold, passes: holds } = self[condition].facts;
        let either_way =
            if self.has_effects(condition) { Kinds::NONE } else { then.passes & otherwise.passes };
        Facts {
            accepts: may_hold & then.accepts | !holds & otherwise.accepts,
            passes: holds & then.passes | !may_hold & otherwise.passes | either_way,
        }
    }

    fn accepted_by_any(&self, ids: impl Iterator<Item = Id>) -> Kinds {
        ids.map(|id| self[id].facts.accepts).collect()
    }

    /// Whether a step about one type passes that type too.
    fn is_vacuous(&self, step: &Step<'a>) -> bool {
        match *step {
            Step::Size(_, bounds) => bounds == Bounds::ANY,
            Step::Contains(id, bounds) => bounds == Bounds::ANY && !self.has_effects(id),
            Step::Pattern(pattern) => self.ir[pattern].matches_everything(),
            Step::Object(object) if object.fields.iter().any(|field| field.required) => false,
            Step::Object(_) | Step::Array(_) | Step::Keys(_) | Step::WhenPresent(..) => {
                let mut vacuous = true;
                step.each_child(|child| vacuous &= child == Id::ANY);
                vacuous
            }
            _ => false,
        }
    }
}
