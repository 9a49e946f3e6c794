//! The type of one node: its own shape, intersected with those of the nodes that it applies in place.

use tapeline_ir::source::{Data, Json, Origin};
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Check, Key, Node, NodeId, Rule, RuleKind, Test, Types};
use tapeline_vm::Number;

use super::super::{SELECT_LOSS, constraint};
use super::Writer;
use super::doc::Doc;
use super::spelling::string_literal;
use super::ty::{Object, Property, Slot, Ty, whole_types};

/// `tsc` and Tapeline both refuse a union that is some times wider than this.
pub(super) const WIDEST: usize = 1000;

impl<'a> Writer<'a> {
    /// The comment and the type for `id`. On values not `within` these types, they may say anything.
    pub(super) fn body(&mut self, id: NodeId, within: Types) -> (Doc, Ty) {
        let (node, types) = (&self.ir[id], whole_types(self.admitted[id]) & within);
        let mut doc = Doc::of(node);
        if types == Types::NONE {
            return (doc, Ty::NEVER);
        }
        if node.rules.iter().any(picks_by_tag)
            && types.meets(Types::OBJECT)
            && types != Types::OBJECT
        {
            return self.objects_apart(id, types);
        }
        let (mut operands, mut width) = (Vec::new(), 1_usize);
        for rule in node.rules.iter().filter(|rule| rule.check.subject().meets(types)) {
            for operand in self.rule(id, rule, types, &mut doc) {
                let wider = width.saturating_mul(operand.width());
                if wider > WIDEST.max(width).max(operand.width()) {
                    let message = "this multiplies out to a union too large for TypeScript, so a part is left out";
                    self.losses.note(rule.origin, message);
                } else {
                    operands.push(operand);
                    width = wider;
                }
            }
        }
        let implied = operands.iter().fold(within, |all, operand| all & operand.types());
        let (array, object) = (self.array(node, types, &mut doc), self.object(node, types));
        if array.is_some() || object.is_some() || !types.covers(implied) {
            operands.push(of_types(types, array, object));
        }
        (doc, Ty::intersection(operands))
    }

    /// The union of the objects that pass `id`, which go by their tag, and of its other `types`.
    fn objects_apart(&mut self, id: NodeId, types: Types) -> (Doc, Ty) {
        let mut doc = Doc::default();
        let parts = [Types::OBJECT, types & !Types::OBJECT].map(|within| {
            let (said, ty) = self.body(id, within);
            doc.absorb(said);
            Ty::intersection([ty.without_members_outside(within), of_types(within, None, None)])
        });
        (doc, Ty::union(parts))
    }

    /// The types that `rule` of the node `id` adds, if [`Writer::array`] and [`Writer::object`] do not.
    fn rule(&mut self, id: NodeId, rule: &Rule<'a>, types: Types, doc: &mut Doc) -> Vec<Ty> {
        let at = rule.origin;
        if self.on_in_place_cycle[id.index()]
            && rule.check.in_place().iter().any(|next| self.on_in_place_cycle[next.index()])
        {
            self.losses.note(at, "a TypeScript type cannot be made of itself, so this is left out");
            return Vec::new();
        }
        match rule.check {
            Check::Test(Test::Enum(values)) => {
                let possible = self.admitted[id] & types;
                let values = values.iter().filter(|value| Types::of_json(value).meets(possible));
                return vec![Ty::union(values.map(|value| self.literal(value, at, 0)))];
            }
            Check::Test(test) => self.test(test, rule, doc),
            Check::Ref(_) | Check::AllOf(_) => {
                let operand = |part| {
                    let (part_doc, ty) = self.used(part, types);
                    doc.absorb(part_doc);
                    ty
                };
                return rule.check.in_place().into_iter().map(operand).collect();
            }
            Check::AnyOf(branches) => return vec![self.union(branches, types)],
            Check::OneOf(branches) => {
                if !self.analysis.are_exclusive(branches, types) {
                    let message = "TypeScript's unions are not exclusive, so a value may fit several branches";
                    self.losses.note(at, message);
                }
                return vec![self.union(branches, types)];
            }
            Check::Select { cases, .. } => {
                self.losses.note(at, SELECT_LOSS);
                return vec![self.union(cases, types)];
            }
            Check::Tagged { key, cases } if self.ir[id].demands_tag(self.ir, key) => {
                let variants = cases.iter().map(|&(tag, case)| self.variant(key, tag, case));
                return vec![Ty::union(variants)];
            }
            Check::If { condition, then, otherwise }
                if let Some(is_met) = self.is_met_by(condition, types) =>
            {
                let outcome = if is_met { then } else { otherwise };
                return Vec::from_iter(outcome.map(|outcome| self.union(&[outcome], types)));
            }
            Check::If { condition, then, otherwise: Some(otherwise) } => {
                return vec![self.conditional(condition, then, otherwise, types, at)];
            }
            Check::Not(negated) if self.is_whole_types(negated) => {}
            Check::If { then: None, .. } | Check::Probe(_) => {}
            Check::Required { filled: false, .. } | Check::Members(_) | Check::Elements(_) => {}
            Check::Required { filled: true, .. } => self.losses.note(at, NOT_FILLED),
            Check::Keys(inner)
            | Check::UnevaluatedMembers(inner)
            | Check::UnevaluatedElements(inner)
                if self.ir[inner].rules.is_empty() => {}
            _ => {
                let keyword = Quoted(rule.keyword);
                self.losses
                    .note(at, format!("TypeScript has nothing like {keyword}, so it is left out"));
            }
        }
        Vec::new()
    }

    fn test(&mut self, test: Test<'a>, rule: &Rule<'a>, doc: &mut Doc) {
        if let Some(loss) = constraint::loss(self.ir, test, rule.keyword) {
            self.losses.note(rule.origin, loss);
        }
        match test {
            Test::Type(types) if types.meets(Types::NUMBER) && !types.meets(Types::FRACTION) => {
                doc.absorb(Doc::integer());
            }
            Test::Pattern(id) => {
                constraint::pattern_source(self.ir, id).into_iter().for_each(|it| doc.pattern(it))
            }
            Test::Format(id) if self.ir[id].is_standard => {
                doc.constrain("format", self.ir[id].name)
            }
            Test::Unique => doc.constrain("uniqueItems", "true"),
            Test::Filled => self.losses.note(rule.origin, NOT_FILLED),
            _ => constraint::numeric(test)
                .into_iter()
                .for_each(|(tag, value)| doc.constrain(tag, &value)),
        }
    }

    /// Whether `id` passes all the values of some TypeScript types, and no others.
    fn is_whole_types(&self, id: NodeId) -> bool {
        self.ir[id].only_types().is_some_and(|types| whole_types(types) == types)
    }

    /// Whether values of these `types` meet `condition`, if all of them do or none.
    fn is_met_by(&self, condition: NodeId, types: Types) -> Option<bool> {
        let passing = self.ir[condition].only_types()?;
        (passing.covers(types) || !passing.meets(types)).then_some(passing.meets(types))
    }

    fn union(&mut self, branches: &[NodeId], within: Types) -> Ty {
        Ty::union(branches.iter().map(|&id| {
            let branch = self.used(id, within);
            self.standalone(branch)
        }))
    }

    fn variant(&mut self, key: &str, tag: &str, case: NodeId) -> Ty {
        let has_tag = self.has_tag(case, key, tag);
        let ty = Ty::Literal(string_literal(tag), Types::STRING);
        let tag = Property::required(key, ty);
        let (doc, case) = self.used(case, Types::OBJECT);
        let tagged = Ty::Object(Object { properties: vec![tag], index: None });
        let ty = if has_tag { case } else { Ty::intersection([tagged, case]) };
        self.standalone((doc, ty))
    }

    /// Whether `case` itself passes only objects with `tag` at `key`.
    fn has_tag(&mut self, case: NodeId, key: &str, tag: &str) -> bool {
        let is_tag = |Key { values, required, .. }| {
            required
                && values.open == Types::NONE
                && values.constants.iter().all(|constant| constant.as_str() == Some(tag))
        };
        self.admitted[case] == Types::OBJECT
            && self.analysis.shape(case).key(key).is_some_and(is_tag)
    }

    fn conditional(
        &mut self,
        condition: NodeId,
        then: Option<NodeId>,
        otherwise: NodeId,
        within: Types,
        at: Origin<'a>,
    ) -> Ty {
        if then.is_some() {
            let message = "TypeScript has no conditions, so a value that meets this one may fit its `else` instead";
            self.losses.note(at, message);
        }
        let met: Vec<_> =
            [condition].into_iter().chain(then).map(|id| self.union(&[id], within)).collect();
        Ty::union([self.union(&[otherwise], within), Ty::intersection(met)])
    }

    fn literal(&mut self, value: &Json<'_>, at: Origin<'a>, depth: usize) -> Ty {
        const DEEPEST: usize = 8;
        let types = whole_types(Types::of_json(value));
        let (loss, ty) = match value.data {
            Data::Null => return Ty::Keyword(Types::NULL),
            Data::String(text) => return Ty::Literal(string_literal(text), types),
            Data::Number(text) if !fits_a_float(Number::new(text)) => (
                "TypeScript's numbers are floats, so a constant that is none becomes `number`",
                Ty::NUMBER,
            ),
            Data::Bool(_) | Data::Number(_) => return Ty::Literal(value.to_string(), types),
            _ if depth == DEEPEST => ("a deeply nested constant is cut short", Ty::UNKNOWN),
            Data::Array(elements) => {
                let slot = |element| (Slot::Required, self.literal(element, at, depth + 1));
                return Ty::Tuple(elements.iter().map(slot).collect());
            }
            Data::Object(_) => {
                let members = value.as_object().into_iter().flatten();
                let properties: Vec<_> = members
                    .map(|it| Property::required(it.key, self.literal(&it.value, at, depth + 1)))
                    .collect();
                if properties.is_empty() {
                    return Ty::Object(Object { properties, index: Some(Box::new(Ty::NEVER)) });
                }
                (OPEN, Ty::Object(Object { properties, index: None }))
            }
        };
        self.losses.note(at, loss);
        ty
    }

    /// What [`Ty::width`] will be at most for the type of `id`, which may not be written yet.
    pub(super) fn width(&mut self, id: NodeId) -> usize {
        if let Some(width) = self.widths[id.index()] {
            return width;
        }
        self.widths[id.index()] = Some(1);
        let node: &Node<'a> = &self.ir[id];
        let of_check = |check: &Check<'a>| {
            let containers = check.in_place().into_iter();
            let containers: Vec<_> = containers
                .filter(|&it| self.admitted[it].meets(Types::ARRAY | Types::OBJECT))
                .collect();
            let widths = containers.into_iter().map(|it| self.width(it));
            match check {
                Check::Ref(_) | Check::AllOf(_) => widths.fold(1, usize::saturating_mul),
                Check::Not(_) | Check::WhenPresent { .. } | Check::If { otherwise: None, .. } => 1,
                _ => widths.fold(0, usize::saturating_add).max(1),
            }
        };
        let width = recurse(|| node.checks().map(of_check).fold(1, usize::saturating_mul));
        *self.widths[id.index()].insert(width)
    }
}

pub(super) const OPEN: &str = "TypeScript's objects are open, so other keys are allowed";
const NOT_FILLED: &str = "TypeScript cannot demand that a value is not empty, so it may be";

fn picks_by_tag(rule: &Rule<'_>) -> bool {
    rule.kind == RuleKind::Dispatch || matches!(rule.check, Check::Tagged { .. })
}

/// All values of `types`, but for the arrays and the objects if a type is given for those.
fn of_types(types: Types, mut array: Option<Ty>, mut object: Option<Ty>) -> Ty {
    if types == Types::ALL && array.is_none() && object.is_none() {
        return Ty::UNKNOWN;
    }
    let member = |kind| match kind {
        Types::OBJECT => object.take().unwrap_or(Ty::Object(Object::default())),
        Types::ARRAY => array.take().unwrap_or(Ty::Array(Box::new(Ty::UNKNOWN))),
        _ => Ty::Keyword(kind),
    };
    Ty::union(Types::KINDS.into_iter().filter(|&kind| types.meets(kind)).map(member))
}

/// Whether TypeScript reads the number back with the same value.
fn fits_a_float(number: Number<'_>) -> bool {
    let float = number.to_f64();
    float.is_finite() && Number::new(&format!("{float:e}")) == number
}
