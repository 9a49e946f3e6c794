//! TypeScript type declarations as schemas.
//!
//! Types are evaluated lazily, one level at a time, so only what the entry reaches is ever looked at,
//! and recursive types close into loops. All algebra (generics, `&`, `keyof`, mapped types) is done
//! here; the IR gets plain objects, arrays and unions.

mod apparent;
mod assignable;
mod brand;
mod builtin;
mod class;
mod conditional;
mod doc;
mod emit;
mod entry;
mod evaluate;
mod function;
mod globals;
mod index;
mod infer;
mod initializer;
mod instance;
mod intersect;
mod json_types;
mod mapped;
mod object;
mod tag_names;
mod tag_values;
mod tags;
mod template;
mod tuple;
mod ty;
mod union;
mod value;

use foldhash::{HashMap, HashSet};
use tapeline_ir::BuildError;
use tapeline_ir::NodeId;

use self::ty::{Identity, Kind, Leaf, Ty, Type};
use super::script::{Arenas, Evaluate, Place, Project, ScopeId};
use crate::{Lowering, Result};

pub(crate) fn lower(cx: &mut Lowering<'_, '_>) -> Result<NodeId> {
    let arenas = Arenas::default();
    let mut evaluator = Evaluator { project: Project::open(cx, &arenas)?, memo: Memo::default() };
    let entry = evaluator.entry()?;
    let root = emit::emit(&mut evaluator, entry)?;
    let instances = evaluator.memo.made.keys().filter_map(|key| match key {
        TypeKey::Instance(scope, name, _) => Some((*scope, *name)),
        _ => None,
    });
    let used: HashSet<_> = instances.collect();
    evaluator
        .project
        .refuse_augmented(|declared| used.contains(&(declared.scope, declared.name)))?;
    Ok(root)
}

/// Evaluates types.
struct Evaluator<'s, 'a, 'o> {
    project: Project<'s, 'a, 'o>,
    memo: Memo<'s>,
}

/// What has been evaluated. A `None` marks what is being evaluated, so meeting one is a cycle.
#[derive(Default)]
struct Memo<'s> {
    forced: HashMap<Ty<'s>, Option<Ty<'s>>>,
    members: HashMap<Ty<'s>, Option<&'s [Ty<'s>]>>,
    has: HashMap<(Ty<'s>, Leaf<'s>), bool>,
    /// Types by what they are made from. Making each once is what lets recursion end.
    made: HashMap<TypeKey<'s>, Ty<'s>>,
    /// Numbers the distinct type arguments.
    arguments: HashMap<Vec<Identity<'s>>, usize>,
    /// The type arguments of each instance of a generic, declared or the library's. Those of a
    /// function are its parameters and its result.
    type_arguments: HashMap<Ty<'s>, &'s [Ty<'s>]>,
    /// The shapes of interfaces, which unlike other object types have no implicit index signature.
    interfaces: HashSet<Ty<'s>>,
    docs: HashMap<Place, Option<&'s doc::Doc<'s>>>,
}

#[derive(PartialEq, Eq, Hash)]
enum TypeKey<'s> {
    /// The address of a type's syntax, and the arguments of the parameters that it mentions.
    Written(usize, Vec<usize>),
    Instance(ScopeId, &'s str, Vec<usize>),
    /// The address of a value's syntax.
    Value(usize, value::Context<'s>),
    Placeholder(Place),
    /// The address of a comment, and the type that it is on.
    Documented(usize, Ty<'s>),
    Constrained(usize, Ty<'s>),
    Defined(Ty<'s>),
    /// The addresses of the operands, sorted.
    Intersection(Vec<usize>),
}

impl<'s, 'a, 'o> Evaluate<'s, 'a, 'o> for Evaluator<'s, 'a, 'o> {
    fn project(&mut self) -> &mut Project<'s, 'a, 'o> {
        &mut self.project
    }
}

impl<'s> Evaluator<'s, '_, '_> {
    fn make(&self, kind: Kind<'s>, place: Place) -> Ty<'s> {
        Ty::new(self.project.arena.alloc(Type { kind, place }))
    }

    /// The type of `key`, which is `kind` at `place` if this is its first use.
    fn make_once(&mut self, key: TypeKey<'s>, kind: Kind<'s>, place: Place) -> Ty<'s> {
        let arena = self.project.arena;
        *self.memo.made.entry(key).or_insert_with(|| Ty::new(arena.alloc(Type { kind, place })))
    }

    fn leaf(&self, leaf: Leaf<'s>, place: Place) -> Ty<'s> {
        self.make(Kind::Leaf(leaf), place)
    }
}

fn unsupported(at: Place, construct: &str) -> BuildError {
    BuildError::unsupported(at.origin(), format!("{construct} not supported"))
}
