//! Estimates the stack and the time that parsing a text can take, and refuses it if they are too
//! large.
//!
//! The parser sets no limits of its own. It recurses on brackets, and on chains without any
//! (`!!!x`, `keyof keyof T`, `a => b => c`). It also backtracks: at a `<` in an expression, at a
//! pattern after `(`, and at `infer T extends`. Where such *tries* hold expressions that hold
//! further tries, the time is exponential. Both estimates err on the high side.

use tapeline_ir::BuildError;
use tapeline_ir::SchemaErrorKind;
use tapeline_ir::budget::Budget;
use tapeline_ir::source::SourceId;

use super::Place;
use super::lexer::{Lexer, Token};
use crate::Result;

const MAX_BRACKETS: usize = 1024;
/// The most tokens that unfinished statements may hold, a closed bracket counting as one.
const MAX_UNFINISHED: usize = 200_000;

/// At least twice what the deepest paths of an unoptimized parser were seen to take.
const STACK_PER_BRACKET: usize = 8 * 1024;
const STACK_PER_TOKEN: usize = 3 * 1024;
const BASE_STACK: usize = 256 * 1024;

const BASE_READS: usize = 1 << 22;
const READS_PER_BYTE: usize = 16;

/// A text that is safe to parse.
pub(super) struct Checked {
    /// What the parser must be given: see the [lexer](super::lexer).
    pub(super) text: String,
    /// The bytes of stack that it may need.
    pub(super) stack: usize,
}

pub(super) fn check(text: &str, source: SourceId, has_jsx: bool) -> Result<Checked> {
    let mut lexer = Lexer::new(text, has_jsx);
    let mut guard = Guard::new(text.len());
    while let Some((token, offset)) = lexer.next() {
        let at = Place::point(source, offset).origin();
        if text[offset..].starts_with("<!--") {
            return Err(BuildError::new(
                SchemaErrorKind::Syntax,
                at,
                "HTML comments are not allowed",
            ));
        }
        for token in std::iter::once(token).chain(lexer.resume_template()) {
            guard.take(token).map_err(|message| BuildError::limit(at, message))?;
        }
    }
    Ok(Checked { text: lexer.into_masked(), stack: BASE_STACK + guard.stack })
}

struct Guard<'t> {
    level: Level,
    outer: Vec<Level>,
    /// The last two tokens, the latest first.
    previous: [Token<'t>; 2],
    stack: usize,
    reads: Budget,
}

/// The inside of a pair of brackets, or the top of the file.
#[derive(Clone, Copy, Default)]
struct Level {
    bracket: u8,
    /// The unfinished tokens of the levels around.
    inherited: usize,
    /// How often the parser may come to read this level.
    visits: usize,
    /// The tries around this level that have not been multiplied into `visits`.
    tries: usize,
    /// Whether more than modifiers has been seen, so that no parameter's pattern starts here.
    is_under_way: bool,
    /// Whether a comma surely ends a member. `({` and `= {` open no block, and in a member only type
    /// arguments and a class's heritage go on past a comma.
    lists_members: bool,
    statement: Statement,
}

/// What is unfinished in the current statement of a level.
#[derive(Clone, Copy, Default)]
struct Statement {
    tokens: usize,
    angles: usize,
    infers: u32,
    in_conditional: bool,
    /// Arrow functions that may turn out to be something else. Each is given up at most once.
    arrows: usize,
}

impl Level {
    /// How often the parser may read a token here.
    fn reads(&self) -> usize {
        let Statement { angles, arrows, .. } = self.statement;
        self.visits_now().saturating_mul(1 + self.tries + angles + arrows)
    }

    fn visits_now(&self) -> usize {
        self.visits.saturating_mul(2_usize.saturating_pow(self.statement.infers))
    }

    /// An expression may start here even inside a type, so each try around repeats the tries within.
    fn admit_expression(&mut self) {
        self.visits = self.visits.saturating_mul(1 + std::mem::take(&mut self.tries));
    }
}

impl<'t> Guard<'t> {
    fn new(bytes: usize) -> Self {
        Self {
            level: Level { visits: 1, ..Level::default() },
            outer: Vec::new(),
            previous: [Token::Literal; 2],
            stack: 0,
            reads: Budget::new(BASE_READS + READS_PER_BYTE * bytes),
        }
    }

    fn take(&mut self, token: Token<'t>) -> Result<(), String> {
        if self.starts_statement(token) {
            self.level.statement = Statement::default();
        }
        if !matches!(token, Token::Literal | Token::Sign(b',' | b'|')) {
            self.level.statement.tokens += 1;
        }
        match token {
            Token::Open(bracket) => self.open(bracket),
            Token::Close(_) => self.level = self.outer.pop().unwrap_or(self.level),
            _ => self.note_tries(token),
        }
        self.previous = [token, self.previous[0]];
        self.check_limits()
    }

    /// Whether all that came before `token` at this level is surely finished.
    fn starts_statement(&self, token: Token<'_>) -> bool {
        match (self.previous[0], token) {
            (Token::Sign(b','), _) => self.level.lists_members,
            (Token::Sign(b';'), _) => !matches!(token, Token::Word("else" | "while")),
            (Token::Close(b'}' | b']') | Token::Literal, Token::Word(word)) => {
                matches!(word, "export" | "declare" | "interface" | "type" | "const")
            }
            _ => false,
        }
    }

    fn open(&mut self, bracket: u8) {
        let around = self.level;
        let is_pattern = around.bracket == b'(' && !around.is_under_way && bracket != b'(';
        self.outer.push(Level { is_under_way: true, ..around });
        let Statement { tokens, angles, arrows, .. } = around.statement;
        self.level = Level {
            bracket,
            inherited: around.inherited + tokens,
            visits: around.visits_now(),
            tries: around.tries + angles + arrows + usize::from(is_pattern),
            lists_members: bracket == b'{'
                && matches!(self.previous[0], Token::Open(b'(') | Token::Sign(b'=')),
            ..Level::default()
        };
        let follows_colon = matches!(self.previous[0], Token::Sign(b':' | b'|'));
        let may_be_computed_key = bracket == b'[' && around.bracket == b'{' && !follows_colon;
        if may_be_computed_key || self.previous[0] == Token::Word("import") {
            self.level.admit_expression();
        }
    }

    fn note_tries(&mut self, token: Token<'_>) {
        let level = &mut self.level;
        level.is_under_way |= !matches!(token, Token::Word(_));
        level.lists_members &= !matches!(token, Token::Sign(b'<' | b'\\') | Token::Word("class"));
        let statement = &mut level.statement;
        statement.in_conditional |= token == Token::Sign(b'?');
        match (token, self.previous) {
            (Token::Sign(b'<'), _) => statement.angles += 1,
            (Token::Sign(b'>'), _) => statement.angles = statement.angles.saturating_sub(1),
            (Token::Sign(b'&' | b'|' | b'='), [last, _]) if last == token => statement.angles = 0,
            // An escape may spell `infer` too.
            (Token::Word("extends"), [_, Token::Word("infer")]) | (Token::Sign(b'\\'), _) => {
                statement.infers += 1
            }
            (Token::Sign(b':'), [Token::Sign(b'?'), _]) => statement.in_conditional = false,
            (Token::Arrow, _) => statement.arrows += usize::from(statement.in_conditional),
            (Token::Sign(b'?'), _) if statement.angles == 0 => {
                statement.infers = statement.infers.saturating_sub(1);
            }
            (Token::Sign(b','), _) if statement.angles == 0 => {
                *statement = Statement { tokens: statement.tokens, ..Statement::default() };
            }
            (Token::Sign(b'=' | b'@'), _) => {
                statement.arrows = statement.arrows.max(usize::from(level.bracket == b'('));
                level.admit_expression();
            }
            _ => {}
        }
    }

    fn check_limits(&mut self) -> Result<(), String> {
        let brackets = self.outer.len();
        if brackets > MAX_BRACKETS {
            return Err(format!("brackets nest deeper than the limit of {MAX_BRACKETS}"));
        }
        let tokens = self.level.inherited + self.level.statement.tokens;
        if tokens > MAX_UNFINISHED {
            return Err(format!(
                "a statement runs on for more than the nesting limit of {MAX_UNFINISHED} tokens"
            ));
        }
        self.stack = self.stack.max(brackets * STACK_PER_BRACKET + tokens * STACK_PER_TOKEN);
        let message = "ambiguous \"<\", \"(\" or \"infer\" nest beyond the limit on the parser's backtracking";
        self.reads.spend(self.level.reads()).map_err(|_| message.into())
    }
}
