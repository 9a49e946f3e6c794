//! Works out what each tag picks. No tag picks a branch that is known to reject it.

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::{Data, Json, Origin};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Analysis, Check, Ir, Key, NodeId, Superset, Test, Types};

use super::bases::Bases;
use super::{Branch, Choice, Target};
use crate::{Lowering, Result};

/// The extensions by which a subtype states its tag, as Swagger 2.0 has no `mapping`.
const OWN_TAGS: [&str; 2] = ["x-discriminator-value", "x-ms-discriminator-value"];

#[derive(Clone)]
pub(super) enum Pick<'a> {
    /// The branch with this index.
    Branch(usize),
    /// The tag does not decide among these branches.
    Several(Vec<usize>),
    /// A schema that is no branch.
    Other(Target<'a>),
}

#[derive(Default)]
pub(super) struct Cases<'a> {
    pub(super) by_tag: Vec<(Json<'a>, Pick<'a>)>,
    /// For an object with any other tag, or none.
    pub(super) default: Option<Pick<'a>>,
    taken: HashSet<Json<'a>>,
}

/// What one schema allows as its tag.
struct Allowed<'a> {
    values: Superset<'a>,
    constants: HashSet<Json<'a>>,
    /// Further checks on the tag, such as a pattern, which the analysis does not follow.
    checks: Vec<Check<'a>>,
    /// The tags that it spells out.
    listed: Vec<Json<'a>>,
    /// Whether it spells out all that it is meant for, so that its name is no tag.
    is_closed: bool,
}

pub(super) struct TagFinder<'i, 'a> {
    ir: &'i Ir<'a>,
    analysis: Analysis<'i, 'a>,
    bases: &'i Bases<'a>,
    steps: usize,
}

impl<'i, 'a> TagFinder<'i, 'a> {
    pub(super) fn new(ir: &'i Ir<'a>, analysis: Analysis<'i, 'a>, bases: &'i Bases<'a>) -> Self {
        Self { ir, analysis, bases, steps: 0 }
    }

    /// The cases of `choice`, unless it cannot be used, which is a warning.
    pub(super) fn cases(
        &mut self,
        cx: &mut Lowering<'a, '_>,
        choice: &Choice<'a>,
    ) -> Result<Option<Cases<'a>>> {
        let allowed = choice.branches.iter().map(|branch| self.allowed(cx, choice, branch.node));
        let allowed = allowed.collect::<Result<Vec<_>>>()?;
        let mut cases = Cases::default();
        self.add_mapping(cx, choice, &allowed, &mut cases)?;
        self.add_implied(cx, choice, &allowed, &mut cases);
        if let Some((at, message)) = cases.fault(choice, &allowed) {
            cx.warn(at, message);
            return Ok(None);
        }
        if cases.default.is_none() {
            let tags = cx.arena.alloc_slice_fill_iter(cases.by_tag.iter().map(|case| case.0));
            let values = Superset::new(Types::NONE, tags);
            self.analysis.assume(choice.node, Key { name: choice.key, values, required: true });
        }
        Ok(Some(cases))
    }

    fn add_mapping(
        &mut self,
        cx: &mut Lowering<'a, '_>,
        choice: &Choice<'a>,
        allowed: &[Allowed<'a>],
        cases: &mut Cases<'a>,
    ) -> Result<()> {
        let indexes: HashMap<_, _> =
            choice.branches.iter().enumerate().map(|(index, it)| (it.schema, index)).collect();
        let pick = |target: Target<'a>| {
            indexes.get(&target.node).map_or(Pick::Other(target), |&index| Pick::Branch(index))
        };
        cases.default = choice.default.map(pick);
        for &(text, target) in &choice.mapping {
            let tag = match pick(target) {
                Pick::Branch(index) if !allowed[index].takes_objects() => continue,
                Pick::Branch(index) => allowed[index].reading(cx, text),
                _ => {
                    self.spend(cx, allowed.len(), target.origin)?;
                    let own = self.allowed(cx, choice, target.node)?.reading(cx, text);
                    own.filter(|tag| {
                        choice.union.is_none() || allowed.iter().any(|it| it.admits(cx, tag))
                    })
                }
            };
            match tag {
                Some(tag) => cases.add(tag, pick(target)),
                None => cx.warn(target.origin, unused_mapping(choice.key, text, &pick(target))),
            }
        }
        Ok(())
    }

    /// Adds the tags that the branches themselves give, from the surest source to the least sure.
    fn add_implied(
        &self,
        cx: &mut Lowering<'a, '_>,
        choice: &Choice<'a>,
        allowed: &[Allowed<'a>],
        cases: &mut Cases<'a>,
    ) {
        for (index, branch) in choice.branches.iter().enumerate() {
            let tags = self.declared(branch, choice.key);
            let tags = tags.filter_map(|text| allowed[index].reading(cx, text));
            tags.for_each(|tag| cases.add(tag, Pick::Branch(index)));
        }
        let listed = || allowed.iter().flat_map(|it| &it.listed);
        let mut listers = HashMap::<_, Vec<_>>::default();
        for (index, it) in allowed.iter().enumerate() {
            it.listed.iter().for_each(|tag| listers.entry(tag).or_default().push(index));
        }
        for tag in listed() {
            if let [only] = listers[tag][..] {
                cases.add(*tag, Pick::Branch(only));
            }
        }
        for (index, (branch, it)) in choice.branches.iter().zip(allowed).enumerate() {
            let name = branch.name.map(|name| Json::from(Data::String(name)));
            let name = name.filter(|name| !it.is_closed || it.listed.contains(name));
            if let Some(name) = name.filter(|name| it.admits(cx, name)) {
                cases.add(name, Pick::Branch(index));
            }
        }
        for tag in listed() {
            let Some(mut sharing) = listers.remove(tag) else { continue };
            // A parent lists the tags of all its subtypes, and each of them narrows that to its own.
            if choice.union.is_none() {
                let fewest = sharing.iter().map(|&index| allowed[index].listed.len()).min();
                sharing.retain(|&index| Some(allowed[index].listed.len()) == fewest);
            }
            cases.add(*tag, Pick::Several(sharing));
        }
    }

    /// The tags that a parent's `mapping`, or an extension, gives to `branch`.
    fn declared(&self, branch: &Branch<'a>, key: &'a str) -> impl Iterator<Item = &'a str> {
        let schema = self.ir[branch.schema];
        let own = OWN_TAGS.into_iter().filter_map(move |name| schema.annotation(name)?.as_str());
        own.chain(self.bases.inherited_tags(branch.schema, key).iter().copied())
    }

    /// What `option` allows, together with the rules beside the discriminator.
    fn allowed(
        &mut self,
        cx: &Lowering<'a, '_>,
        choice: &Choice<'a>,
        option: NodeId,
    ) -> Result<Allowed<'a>> {
        let nodes = [self.bases.applied(option, choice), self.bases.of(choice)];
        let shape = self.analysis.shape_of_all(&nodes);
        let values = match shape.key(choice.key) {
            _ if !shape.values.types.meets(Types::OBJECT) => Superset::new(Types::NONE, &[]),
            key => key.map_or(Superset::new(Types::ALL, &[]), |key| key.values),
        };
        let (mut listed, mut checks) = (values.constants.to_vec(), Vec::new());
        let mut is_closed = Types::NULL.covers(values.open);
        if !is_closed {
            let certain = self.tag_nodes(&nodes, choice.key, false);
            checks.extend(certain.into_iter().flat_map(|node| self.ir[node].checks()));
            // `const` checks nothing in OpenAPI 3.0, yet it tells which tag is meant.
            let possible = self.tag_nodes(&nodes, choice.key, true);
            listed
                .extend(possible.into_iter().filter_map(|node| self.ir[node].annotation("const")));
            is_closed = listed.len() > values.constants.len();
        }
        if is_closed && values.open == Types::NULL {
            listed.push(Data::Null.into());
        }
        let mut seen = HashSet::default();
        listed.retain(|tag| seen.insert(*tag));
        self.spend(cx, listed.len(), choice.origin)?;
        let constants = values.constants.iter().copied().collect();
        Ok(Allowed { values, constants, checks, listed, is_closed })
    }

    /// The nodes that `objects` apply to their member `key`.
    fn tag_nodes(&mut self, objects: &[NodeId], key: &str, through_unions: bool) -> Vec<NodeId> {
        let ir = self.ir;
        let member = |check: &Check<'_>| {
            let Check::Members(members) = check else { return None };
            let named = members.named.iter().find(|named| named.0 == key).map(|named| named.1);
            named.or(members.rest.filter(|_| members.patterns.is_empty()))
        };
        let objects = self.applied(objects.to_vec(), through_unions);
        let members = objects.into_iter().flat_map(|node| ir[node].checks()).filter_map(member);
        self.applied(members.collect(), through_unions)
    }

    /// `nodes`, and all that they are made of.
    fn applied(&mut self, mut nodes: Vec<NodeId>, through_unions: bool) -> Vec<NodeId> {
        let (mut seen, mut next) = (HashSet::default(), 0);
        while let Some(node) = nodes.get(next).map(|&node| self.ir[node]) {
            let unions = (node.checks()).filter(|check| {
                through_unions && matches!(check, Check::AnyOf(_) | Check::OneOf(_))
            });
            let parts = node.parts().chain(unions.flat_map(Check::in_place));
            nodes.extend(parts.filter(|&part| seen.insert(part)));
            next += 1;
        }
        self.steps += nodes.len();
        nodes
    }

    fn spend(&mut self, cx: &Lowering<'_, '_>, steps: usize, at: Origin<'_>) -> Result<()> {
        const STEPS_PER_NODE: usize = 16;
        self.steps += steps;
        cx.check_growth_by(self.steps / STEPS_PER_NODE, "discriminators", at)
    }
}

impl<'a> Allowed<'a> {
    fn takes_objects(&self) -> bool {
        self.values.types != Types::NONE
    }

    /// Whether `tag` may pass.
    fn admits(&self, cx: &mut Lowering<'a, '_>, tag: &Json<'a>) -> bool {
        let passes = |check: &Check<'a>| match *check {
            Check::Test(test) => cx.may_pass(tag, test).unwrap_or(true),
            Check::Not(node) => !matches!(cx.ir[node].rules, [only]
                if matches!(only.check, Check::Test(Test::Enum(values)) if values.contains(tag))),
            _ => true,
        };
        (self.values.open.meets(Types::of_json(tag)) || self.constants.contains(tag))
            && self.checks.iter().all(passes)
    }

    /// The tag that `text` stands for. A key of `mapping` is a string, whatever the type of the tag.
    fn reading(&self, cx: &mut Lowering<'a, '_>, text: &'a str) -> Option<Json<'a>> {
        let scalar = match text {
            "true" | "True" => Some(Data::Bool(true)),
            "false" | "False" => Some(Data::Bool(false)),
            "null" | "None" => Some(Data::Null),
            _ if text.parse::<i128>().is_ok_and(|whole| whole.to_string() == text) => {
                Some(Data::Number(text))
            }
            _ => None,
        };
        let readings = [Data::String(text)].into_iter().chain(scalar);
        readings.map(Json::from).find(|tag| self.admits(cx, tag))
    }
}

impl<'a> Cases<'a> {
    /// Has `tag` make this pick, unless it makes one already.
    fn add(&mut self, tag: Json<'a>, pick: Pick<'a>) {
        if self.taken.insert(tag) {
            self.by_tag.push((tag, pick));
        }
    }

    /// Why these cases cannot stand in for the schema as it is written.
    fn fault(&self, choice: &Choice<'a>, allowed: &[Allowed<'a>]) -> Option<(Origin<'a>, String)> {
        let mut needs_tag: Vec<_> = allowed.iter().map(Allowed::takes_objects).collect();
        for pick in self.by_tag.iter().map(|case| &case.1).chain(&self.default) {
            match pick {
                Pick::Branch(index) => needs_tag[*index] = false,
                Pick::Several(indexes) => indexes.iter().for_each(|&it| needs_tag[it] = false),
                Pick::Other(_) => {}
            }
        }
        let unnamed = needs_tag.iter().position(|&needs| needs).filter(|_| choice.union.is_some());
        if let Some(index) = unnamed {
            let key = Quoted(choice.key);
            let message =
                format!("no value of {key} names this branch, so the discriminator is not used");
            return Some((choice.branches[index].origin, message));
        }
        let message = "the discriminator has no schemas to choose from, so it is not used";
        self.by_tag.is_empty().then(|| (choice.origin, message.into()))
    }
}

fn unused_mapping(key: &str, tag: &str, pick: &Pick<'_>) -> String {
    let who = if let Pick::Branch(_) = pick { "this schema" } else { "this schema, or the union," };
    format!("{who} rejects {} as its {}, so the mapping is not used", Quoted(tag), Quoted(key))
}
