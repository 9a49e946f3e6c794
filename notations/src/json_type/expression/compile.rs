//! Checks an expression and turns it into a tree, with operators, paths and patterns resolved.

use std::sync::Arc;

use bumpalo::Bump;
use tapeline_ir::BuildError;
use tapeline_ir::pattern::{Flags, Pattern};
use tapeline_ir::pointer;
use tapeline_ir::source::{Data, Json, Located};
use tapeline_ir::stack::recurse;
use tapeline_ir::wording::{Quoted, suggestion};

use super::operators::{self, Action, Function};
use super::text::Text;
use super::value::Val;
use crate::{Lowering, Result};

pub(super) struct Program<'p> {
    pub(super) root: Expr<'p>,
    pub(super) patterns: Vec<Arc<Pattern>>,
}

#[derive(Clone, Copy)]
pub(super) enum Expr<'p> {
    Literal(Val<'p>),
    /// Evaluates every operand, then applies the function.
    Call(Function, &'p [Expr<'p>]),
    Get {
        path: &'p Path<'p>,
        default: Option<&'p Expr<'p>>,
    },
    Exists(&'p Path<'p>),
    If(&'p [Expr<'p>; 3]),
    /// `&&` and `||`: the first operand that is as truthy as `until`, or else the last.
    Seek {
        until: bool,
        operands: &'p [Expr<'p>],
    },
    /// The string passes the format.
    Format(fn(&str) -> bool, &'p Expr<'p>),
    /// Searches with the pattern of this index.
    Matches(usize, &'p Expr<'p>),
    Filter(&'p Loop<'p>),
    Map(&'p Loop<'p>),
    /// With the accumulator's name and first value.
    Reduce(&'p Loop<'p>, &'p (&'p str, Expr<'p>)),
    /// `jp.add`: a document, then pointers with their values.
    Patch(&'p Expr<'p>, &'p [(&'p [&'p str], Expr<'p>)]),
}

pub(super) enum Path<'p> {
    /// A variable, where the empty name is the input, and the tokens of a pointer.
    Fixed(&'p str, &'p [&'p str]),
    Computed(Expr<'p>),
}

/// Runs `body` with `item` bound to each element of `array`.
pub(super) struct Loop<'p> {
    pub(super) array: Expr<'p>,
    pub(super) item: &'p str,
    pub(super) body: Expr<'p>,
}

/// Splits a path into its variable and its pointer.
pub(super) fn split_path(path: &str) -> (&str, &str) {
    path.split_at(path.find('/').unwrap_or(path.len()))
}

pub(super) fn compile<'a, 'p>(
    cx: &mut Lowering<'a, '_>,
    arena: &'p Bump,
    at: Located<'a>,
) -> Result<Program<'p>> {
    let mut compiler = Compiler { cx, arena, patterns: Vec::new() };
    Ok(Program { root: compiler.expression(at)?, patterns: compiler.patterns })
}

struct Compiler<'c, 'a, 'o, 'p> {
    cx: &'c mut Lowering<'a, 'o>,
    arena: &'p Bump,
    patterns: Vec<Arc<Pattern>>,
}

impl<'a, 'p> Compiler<'_, 'a, '_, 'p> {
    fn expression(&mut self, at: Located<'a>) -> Result<Expr<'p>> {
        if let Some(json) = literal(at.json) {
            return Ok(Expr::Literal(self.constant(json)));
        }
        let items: Vec<_> = at.elements().collect();
        let Some((&head, operands)) = items.split_first() else {
            return Err(BuildError::invalid(
                at.origin,
                "an expression cannot be empty; the empty array is [[]]",
            ));
        };
        let name = head.as_str().ok_or_else(|| {
            head.mismatch("an operator (a literal array goes in double brackets)")
        })?;
        let Some(operator) = operators::find(name) else {
            let hint = suggestion(name, operators::names());
            return Err(BuildError::invalid(
                head.origin,
                format!("unknown operator {}{hint}", Quoted(name)),
            ));
        };
        if !operator.arity.admits(operands.len()) {
            let message =
                format!("{} takes {}, found {}", Quoted(name), operator.arity, operands.len());
            return Err(BuildError::invalid(at.origin, message));
        }
        recurse(|| self.operation(operator.action, operands))
    }

    /// There are as many `operands` as the operator takes.
    fn operation(&mut self, action: Action, operands: &[Located<'a>]) -> Result<Expr<'p>> {
        let first = operands[0];
        Ok(match action {
            Action::Call(function) => Expr::Call(function, self.list(operands)?),
            Action::Get => Expr::Get {
                path: self.path(first)?,
                default: operands.get(1).map(|&default| self.boxed(default)).transpose()?,
            },
            Action::Exists => Expr::Exists(self.path(first)?),
            Action::If => Expr::If(self.list(operands)?.try_into().expect("three operands")),
            Action::Seek { until } => Expr::Seek { until, operands: self.list(operands)? },
            Action::Format(name) => {
                let format = tapeline_ir::format::standard(name).expect("a standard format");
                Expr::Format(format.test, self.boxed(first)?)
            }
            Action::Matches => {
                let subject = self.boxed(first)?;
                let source = literal_str(operands[1], "a literal pattern")?;
                let id = self.cx.pattern(source, Flags::JAVASCRIPT, operands[1].origin)?;
                self.patterns.push(self.cx.ir[id].clone());
                Expr::Matches(self.patterns.len() - 1, subject)
            }
            Action::Filter => Expr::Filter(self.repetition(first, operands[1], operands[2])?),
            Action::Map => Expr::Map(self.repetition(first, operands[1], operands[2])?),
            Action::Reduce => Expr::Reduce(
                self.repetition(first, operands[3], operands[4])?,
                self.arena.alloc((self.variable(operands[2])?, self.expression(operands[1])?)),
            ),
            Action::Patch => Expr::Patch(self.boxed(first)?, self.additions(&operands[1..])?),
        })
    }

    fn boxed(&mut self, at: Located<'a>) -> Result<&'p Expr<'p>> {
        Ok(self.arena.alloc(self.expression(at)?))
    }

    fn list(&mut self, operands: &[Located<'a>]) -> Result<&'p [Expr<'p>]> {
        let list = operands.iter().map(|&at| self.expression(at)).collect::<Result<Vec<_>, _>>()?;
        Ok(self.arena.alloc_slice_copy(&list))
    }

    fn path(&mut self, at: Located<'a>) -> Result<&'p Path<'p>> {
        let fixed =
            literal(at.json).and_then(Json::as_str).map(split_path).and_then(|(name, pointer)| {
                Some(Path::Fixed(self.arena.alloc_str(name), self.tokens(pointer)?))
            });
        Ok(self.arena.alloc(match fixed {
            Some(path) => path,
            None => Path::Computed(self.expression(at)?),
        }))
    }

    fn tokens(&self, pointer: &str) -> Option<&'p [&'p str]> {
        let tokens = pointer::parse(pointer)?;
        Some(
            self.arena
                .alloc_slice_fill_iter(tokens.iter().map(|token| &*self.arena.alloc_str(token))),
        )
    }

    fn repetition(
        &mut self,
        array: Located<'a>,
        item: Located<'a>,
        body: Located<'a>,
    ) -> Result<&'p Loop<'p>> {
        let (array, item) = (self.expression(array)?, self.variable(item)?);
        Ok(self.arena.alloc(Loop { array, item, body: self.expression(body)? }))
    }

    fn variable(&self, at: Located<'a>) -> Result<&'p str> {
        match literal_str(at, "the literal name of a variable")? {
            "" => Err(BuildError::invalid(
                at.origin,
                "a variable needs a name; the empty one is the input",
            )),
            name => Ok(self.arena.alloc_str(name)),
        }
    }

    fn additions(&mut self, pairs: &[Located<'a>]) -> Result<&'p [(&'p [&'p str], Expr<'p>)]> {
        let mut additions = Vec::new();
        for &[pointer, value] in pairs.as_chunks().0 {
            let text = literal_str(pointer, "a literal JSON Pointer")?;
            let malformed = || {
                BuildError::invalid(
                    pointer.origin,
                    format!("{} is not a JSON Pointer", Quoted(text)),
                )
            };
            additions.push((self.tokens(text).ok_or_else(malformed)?, self.expression(value)?));
        }
        Ok(self.arena.alloc_slice_copy(&additions))
    }

    fn constant(&self, json: &Json<'_>) -> Val<'p> {
        let text = |text| Text::Utf8(self.arena.alloc_str(text));
        match json.data {
            Data::Null => Val::Null,
            Data::Bool(value) => Val::Bool(value),
            Data::Number(number) => Val::Number(tapeline_vm::Number::new(number).to_f64()),
            Data::String(value) => Val::String(text(value)),
            Data::Array(items) => recurse(|| {
                Val::Array(
                    self.arena.alloc_slice_fill_iter(items.iter().map(|item| self.constant(item))),
                )
            }),
            Data::Object(_) => recurse(|| {
                let members = json.as_object().unwrap_or_default().iter();
                let entries =
                    members.map(|member| (text(member.key), self.constant(&member.value)));
                Val::Object(self.arena.alloc_slice_fill_iter(entries))
            }),
        }
    }
}

/// The value that an expression is, if it is a literal.
fn literal<'a>(json: &'a Json<'a>) -> Option<&'a Json<'a>> {
    match json.as_array() {
        None => Some(json),
        Some([quoted]) => Some(quoted),
        Some(_) => None,
    }
}

fn literal_str<'a>(at: Located<'a>, expected: &str) -> Result<&'a str> {
    literal(at.json).and_then(Json::as_str).ok_or_else(|| at.mismatch(expected))
}
