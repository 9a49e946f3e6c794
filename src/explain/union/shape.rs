//! What a node demands at a glance: types, constants and keys.
//!
//! A shape admits every value that its node does, and more. So what it rules out is certain to fail.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use tapeline_ir::source::Json;
use tapeline_ir::{Check, Ir, NodeId, Test, Types};

/// Any value of the `open` types, and the `constants`.
#[derive(Clone)]
pub(super) struct Values<'a> {
    pub(super) open: Types,
    pub(super) constants: Vec<&'a Json<'a>>,
}

#[derive(Clone, Default)]
pub(super) struct Shape<'a> {
    pub(super) values: Values<'a>,
    /// The keys that are named for an object.
    pub(super) keys: BTreeMap<&'a str, Key<'a>>,
}

#[derive(Clone, Default)]
pub(super) struct Key<'a> {
    pub(super) values: Values<'a>,
    pub(super) required: bool,
}

/// Works out shapes, each once.
pub(super) struct Shapes<'a> {
    ir: &'a Ir<'a>,
    /// By node, and by whether the keys were wanted.
    known: HashMap<(NodeId, bool), Rc<Shape<'a>>>,
    depth: usize,
}

impl Default for Values<'_> {
    fn default() -> Self {
        Self::of_types(Types::ALL)
    }
}

impl<'a> Values<'a> {
    fn of_types(open: Types) -> Self {
        Self { open, constants: Vec::new() }
    }

    pub(super) fn types(&self) -> Types {
        self.constants.iter().fold(self.open, |types, json| types | Types::of_json(json))
    }

    /// What any of `parts` admits.
    pub(super) fn either<'p>(parts: impl Iterator<Item = &'p Self> + Clone) -> Self
    where
        'a: 'p,
    {
        let open = parts.clone().fold(Types::NONE, |open, part| open | part.open);
        let mut seen = HashSet::default();
        let constants = (parts.flat_map(|part| &part.constants).copied())
            .filter(|&json| !open.covers(Types::of_json(json)) && seen.insert(json));
        Self { open, constants: constants.collect() }
    }

    fn narrow(&mut self, other: &Self) {
        let listed: HashSet<_> = other.constants.iter().collect();
        self.constants
            .retain(|json| other.open.meets(Types::of_json(json)) || listed.contains(json));
        let open = self.open;
        self.constants
            .extend(other.constants.iter().filter(|json| open.meets(Types::of_json(json))));
        self.open = open & other.open;
    }
}

impl<'a> Shape<'a> {
    fn either(parts: &[Rc<Self>]) -> Self {
        let objects = parts.iter().filter(|part| part.values.types().meets(Types::OBJECT));
        let mut holders = BTreeMap::<_, Vec<&Key<'a>>>::new();
        for (&name, key) in objects.clone().flat_map(|part| &part.keys) {
            holders.entry(name).or_default().push(key);
        }
        let objects = objects.count();
        let joined = |keys: Vec<&Key<'a>>| {
            (keys.len() == objects).then(|| Key {
                values: Values::either(keys.iter().map(|key| &key.values)),
                required: keys.iter().all(|key| key.required),
            })
        };
        let keys = holders.into_iter().map(|(name, keys)| (name, joined(keys).unwrap_or_default()));
        Self { values: Values::either(parts.iter().map(|part| &part.values)), keys: keys.collect() }
    }

    fn narrow(&mut self, other: &Self) {
        self.values.narrow(&other.values);
        for (name, key) in &other.keys {
            let own = self.keys.entry(name).or_default();
            own.values.narrow(&key.values);
            own.required |= key.required;
        }
    }
}

impl<'a> Shapes<'a> {
    pub(super) fn new(ir: &'a Ir<'a>) -> Self {
        Self { ir, known: HashMap::default(), depth: 0 }
    }

    pub(super) fn of(&mut self, node: NodeId, with_keys: bool) -> Rc<Shape<'a>> {
        const DEEPEST: usize = 48;
        if let Some(shape) = self.known.get(&(node, with_keys)) {
            return Rc::clone(shape);
        }
        // A cycle finds this, which admits everything.
        self.known.insert((node, with_keys), Rc::default());
        let mut shape = Shape::default();
        if self.depth < DEEPEST {
            self.depth += 1;
            for check in self.ir[node].checks() {
                tapeline_ir::stack::recurse(|| self.apply(check, &mut shape, with_keys));
            }
            self.depth -= 1;
        }
        let shape = Rc::new(shape);
        self.known.insert((node, with_keys), Rc::clone(&shape));
        shape
    }

    fn apply(&mut self, check: &Check<'a>, shape: &mut Shape<'a>, with_keys: bool) {
        match *check {
            Check::Test(Test::Never) => shape.values = Values::of_types(Types::NONE),
            Check::Not(node) if self.ir[node].rules.is_empty() => {
                shape.values = Values::of_types(Types::NONE);
            }
            Check::Test(Test::Type(types)) => shape.values.narrow(&Values::of_types(types)),
            Check::Test(Test::Enum(constants)) => {
                let constants = constants.iter().collect();
                shape.values.narrow(&Values { open: Types::NONE, constants });
            }
            Check::Required { keys, .. } if with_keys => {
                keys.iter().for_each(|key| shape.keys.entry(key).or_default().required = true);
            }
            Check::Members(members) if with_keys => {
                for &(key, node) in members.named {
                    shape.keys.entry(key).or_default().values.narrow(&self.of(node, false).values);
                }
            }
            Check::Ref(_) | Check::AllOf(_) => {
                check
                    .in_place()
                    .into_iter()
                    .for_each(|node| shape.narrow(&self.of(node, with_keys)));
            }
            Check::AnyOf(nodes) | Check::OneOf(nodes) | Check::Select { cases: nodes, .. } => {
                let parts: Vec<_> = nodes.iter().map(|&node| self.of(node, with_keys)).collect();
                shape.narrow(&Shape::either(&parts));
            }
            Check::Tagged { key, .. } if with_keys => _ = shape.keys.entry(key).or_default(),
            Check::If { condition, then, otherwise: Some(otherwise) } => {
                let mut met = self.of(condition, with_keys);
                if let Some(then) = then {
                    Rc::make_mut(&mut met).narrow(&self.of(then, with_keys));
                }
                shape.narrow(&Shape::either(&[met, self.of(otherwise, with_keys)]));
            }
            _ => {}
        }
    }
}
