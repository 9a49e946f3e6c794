//! ECMA-262 patterns, with the syntax of other dialects where ECMA-262 has no reading.
//!
//! A pattern is parsed when it is made, which is the only step that can fail. Its first search
//! builds the cheapest engine that can run it: a `Shortcut`, else a `Dfa`, else the
//! `Backtracker`, which runs anything.

mod alphabet;
mod ast;
mod automaton;
mod backtrack;
mod budget;
mod char_set;
mod class_names;
mod dfa;
mod epsilon;
mod nfa;
mod parse;
mod runs;
mod sample;
mod shortcut;
#[cfg(test)]
mod tests;
mod unicode;
mod write;

use std::fmt::{self, Write};
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use tapeline_vm::{Cache, Halt, OutOfWork, TextTest, Work};

use self::ast::Ast;
pub use self::automaton::{Automaton, CharClass, State};
use self::backtrack::Backtracker;
use self::budget::AutomataBudget;
pub use self::budget::PatternBudget;
use self::dfa::Dfa;
pub use self::parse::is_well_formed;
use self::shortcut::Shortcut;
use crate::lazy::Lazy;

/// The characters that mean something other than themselves.
const SYNTAX_CHARACTERS: &str = r"^$\.*+?()[]{}|";

/// A compiled, unanchored pattern.
pub struct Pattern {
    source: String,
    /// What [`Pattern::ecma_source`] gives, if that is not `source`.
    rewritten: Lazy<Option<String>>,
    flags: Flags,
    ast: Arc<Ast>,
    use_shortcuts: bool,
    automata: AutomataBudget,
    engine: Lazy<Engine>,
    /// Keeps [`Pattern::is_match_within`] warm between calls.
    spare_cache: Mutex<Cache>,
}

/// The flags `i`, `m` and `s`. Unicode mode is always on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags {
    pub ignore_case: bool,
    pub multiline: bool,
    pub dot_all: bool,
    /// Whether the pattern was written for JavaScript, so that `\A` is a letter and no anchor.
    pub javascript_only: bool,
}

impl Flags {
    /// Those of a JavaScript `RegExp` that names none.
    pub const JAVASCRIPT: Self =
        Self { ignore_case: false, multiline: false, dot_all: false, javascript_only: true };
}

/// Why a pattern was refused, and at which of its characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternError(String);

enum Engine {
    Shortcut(Shortcut),
    Dfa(Box<Dfa>),
    Backtracker(Backtracker),
}

impl Pattern {
    pub fn new(source: &str, flags: Flags) -> Result<Self, PatternError> {
        Ok(Self::from_ast(
            source,
            flags,
            Arc::new(parse::parse(source, flags)?),
            AutomataBudget::default(),
        ))
    }

    fn from_ast(source: &str, flags: Flags, ast: Arc<Ast>, automata: AutomataBudget) -> Self {
        Self {
            source: source.to_owned(),
            rewritten: Lazy::new(),
            flags,
            ast,
            use_shortcuts: true,
            automata,
            engine: Lazy::new(),
            spare_cache: Mutex::default(),
        }
    }

    /// The same pattern on a general engine, so that the two can check each other.
    pub fn without_shortcuts(&self) -> Self {
        let copy =
            Self::from_ast(&self.source, self.flags, self.ast.clone(), self.automata.clone());
        Self { use_shortcuts: false, ..copy }
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// A source that means this pattern both to JavaScript and in a schema: the original if the two
    /// read it alike, and else one written anew in Unicode mode.
    pub fn ecma_source(&self) -> &str {
        let rewrite = || {
            if is_well_formed(&self.source) {
                return None;
            }
            // JavaScript reads these only in Unicode mode, which refuses the rest of the source.
            if [r"\p{", r"\P{", r"\u{"].iter().any(|escape| self.source.contains(escape)) {
                return Some(write::write(&self.ast));
            }
            let flags = Flags { javascript_only: !self.flags.javascript_only, ..self.flags };
            let other = parse::parse(&self.source, flags).ok().map(|ast| write::write(&ast));
            Some(write::write(&self.ast)).filter(|own| Some(own) != other.as_ref())
        };
        self.rewritten.get_or_init(rewrite).as_deref().unwrap_or(&self.source)
    }

    pub fn flags(&self) -> Flags {
        self.flags
    }

    /// A warning about the first part that may not be read as its author meant.
    pub fn warning(&self) -> Option<&str> {
        self.ast.warning.as_deref()
    }

    /// A one-off search.
    #[cfg(test)]
    pub(crate) fn is_match(&self, text: &str) -> Result<bool, OutOfWork> {
        const BASE_STEPS: u64 = 10_000_000;
        const STEPS_PER_BYTE: u64 = 100;
        self.is_match_within(text, &mut Work::new(BASE_STEPS + STEPS_PER_BYTE * text.len() as u64))
    }

    /// A search for compile time and tools, whose searches are many and so must share a budget.
    pub fn is_match_within(&self, text: &str, work: &mut Work) -> Result<bool, OutOfWork> {
        work.spend(1 + text.len() / 8)?;
        let found = match self.spare_cache.try_lock() {
            Ok(mut cache) => self.test(text, &mut cache, work),
            Err(_) => self.test(text, &mut Cache::default(), work),
        };
        found.map_err(|_| OutOfWork)
    }

    /// Whether every string matches. `false` may mean "not known".
    pub fn matches_everything(&self) -> bool {
        self.ast.root.matches_everything()
    }

    /// A random string that matches, with a number of code points in `length`.
    ///
    /// `None` means that none was found, not that there is none.
    pub fn sample(
        &self,
        rng: &mut fastrand::Rng,
        length: RangeInclusive<usize>,
        work: &mut Work,
    ) -> Option<String> {
        sample::sample(self, rng, length, work)
    }

    #[inline]
    fn engine(&self) -> &Engine {
        self.engine.get_or_init(|| {
            let shortcut = self.use_shortcuts.then(|| Shortcut::new(&self.ast.root)).flatten();
            let dfa = || Dfa::new(&self.ast, self.source.len(), &self.automata);
            shortcut
                .map(Engine::Shortcut)
                .or_else(|| dfa().map(Box::new).map(Engine::Dfa))
                .unwrap_or_else(|| Engine::Backtracker(Backtracker::new(&self.ast)))
        })
    }
}

/// A pattern for exactly the text `literal`, unanchored.
pub fn escape(literal: &str) -> String {
    let mut escaped = String::with_capacity(literal.len());
    for c in literal.chars() {
        if SYNTAX_CHARACTERS.contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

impl TextTest for Pattern {
    fn test(&self, text: &str, cache: &mut Cache, work: &mut Work) -> Result<bool, Halt> {
        match self.engine() {
            Engine::Shortcut(shortcut) => Ok(shortcut.is_match(text)),
            Engine::Dfa(dfa) => Ok(dfa.is_match(text, cache, work)?),
            Engine::Backtracker(backtracker) => backtracker.is_match(text, cache, work),
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/", self.source)?;
        let Flags { ignore_case, multiline, dot_all, .. } = self.flags;
        let flags = [(ignore_case, 'i'), (multiline, 'm'), (dot_all, 's')];
        flags.into_iter().filter(|&(on, _)| on).try_for_each(|(_, letter)| f.write_char(letter))?;
        // A disassembly also names the engine.
        match f.alternate().then(|| self.engine()) {
            None => Ok(()),
            Some(Engine::Shortcut(_)) => f.write_str(" by scan"),
            Some(Engine::Dfa(_)) => f.write_str(" by automaton"),
            Some(Engine::Backtracker(_)) => f.write_str(" by backtracking"),
        }
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for PatternError {}
