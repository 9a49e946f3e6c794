//! Works out, without running it, the JSON that TypeBox builder source would produce.
//!
//! Constants and the members of modules are evaluated when the entry reaches them. References stay
//! links until the JSON is written, and an operator that needs what a link leads to waits until then.

mod assignable;
mod builders;
mod call;
mod entry;
mod expression;
mod generics;
mod keys;
mod library;
mod link;
mod normalize;
mod operation;
mod operators;
mod operators_v1;
mod pattern;
mod script;
mod strings;
mod value;
mod version;
mod write;

use foldhash::HashMap;
use tapeline_ir::source::Located;

use self::link::{Module, ModuleId};
use self::value::Value;
use self::version::Version;
use crate::typescript::script::{Arenas, Evaluate, Project, ScopeId};
use crate::{Lowering, Result};

/// The serialized form of the entry, with spans in the source, and the name of its constant.
pub(crate) fn evaluate<'a>(cx: &mut Lowering<'a, '_>) -> Result<(Located<'a>, Option<&'a str>)> {
    let arenas = Arenas::default();
    let project = Project::open(cx, &arenas)?;
    let mut interpreter =
        Interpreter { project, memo: Memo::default(), context: Context::default() };
    let entry = interpreter.entry()?;
    let name = entry.as_object().and_then(|object| object.name);
    let name = name.map(|name| &*interpreter.project.cx.arena.alloc_str(name));
    Ok((write::write(&mut interpreter, entry)?, name))
}

struct Interpreter<'s, 'a, 'o> {
    project: Project<'s, 'a, 'o>,
    memo: Memo<'s>,
    context: Context,
}

/// What has been evaluated. A `None` marks what is being evaluated, so meeting one is a cycle.
#[derive(Default)]
struct Memo<'s> {
    /// A constant that holds a `Ref` has a value for each module that it is used in.
    constants: HashMap<(ScopeId, &'s str, Dependence), Option<Value<'s>>>,
    modules: Vec<Module<'s>>,
    objects: usize,
    /// The results of the operators that had to wait, by their addresses.
    delayed: HashMap<usize, Option<Value<'s>>>,
    /// The first schema that was given each `$id`.
    ids: HashMap<&'s str, Value<'s>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Dependence {
    None,
    OnModule(Option<ModuleId>),
}

/// Where evaluation stands.
#[derive(Default)]
struct Context {
    /// The module whose members are being evaluated.
    module: Option<ModuleId>,
    /// Whether a `Ref` has been bound to `module`.
    uses_module: bool,
    /// Whether a builder has been named.
    uses_builders: bool,
    /// Whether constants are being evaluated to find an `$id`.
    is_searching: bool,
    calls: usize,
    /// Counts the conditional and mapped types so far.
    distributive: usize,
    /// That of the builder which is being applied.
    version: Version,
}

impl<'s, 'a, 'o> Evaluate<'s, 'a, 'o> for Interpreter<'s, 'a, 'o> {
    fn project(&mut self) -> &mut Project<'s, 'a, 'o> {
        &mut self.project
    }
}
