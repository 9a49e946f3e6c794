//! The table of operators: their names, how many operands they take, and what they do.

use std::cmp::Ordering;
use std::fmt;

use super::run::{Run, Stop};
use super::text::{Place, Text};
use super::value::{Outcome, Val};
use crate::json_type::binary;
use Arity::{AtLeastTwo, Exactly, OneOrTwo, Pairs};

/// Computes an operator from the values of its operands, which are as many as it takes.
pub(super) type Function = for<'v> fn(&mut Run<'v, '_>, &[Val<'v>]) -> Outcome<'v>;

pub(super) struct Operator {
    names: &'static [&'static str],
    pub(super) arity: Arity,
    pub(super) action: Action,
}

#[derive(Clone, Copy)]
pub(super) enum Arity {
    Exactly(usize),
    OneOrTwo,
    AtLeastTwo,
    /// One operand, then one or more pairs.
    Pairs,
}

/// What the compiler makes of an operator. All but `Call` need more than the values of the operands.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Call(Function),
    Get,
    Exists,
    If,
    Seek {
        until: bool,
    },
    /// A test of the JSON Schema format with this name.
    Format(&'static str),
    Matches,
    Filter,
    Map,
    Reduce,
    Patch,
}

const fn special(names: &'static [&'static str], arity: Arity, action: Action) -> Operator {
    Operator { names, arity, action }
}

const fn call(names: &'static [&'static str], arity: Arity, function: Function) -> Operator {
    special(names, arity, Action::Call(function))
}

const ONE: Arity = Exactly(1);
const TWO: Arity = Exactly(2);
const THREE: Arity = Exactly(3);

static OPERATORS: &[Operator] = &[
    // Input and control
    special(&["$", "get"], OneOrTwo, Action::Get),
    special(&["$?", "get?"], ONE, Action::Exists),
    special(&["?", "if"], THREE, Action::If),
    call(&["throw"], ONE, |_, _| Err(Stop::Failed("it throws"))),
    special(&["&&", "and"], AtLeastTwo, Action::Seek { until: false }),
    special(&["||", "or"], AtLeastTwo, Action::Seek { until: true }),
    call(&["!", "not"], ONE, |_, x| Ok(Val::Bool(!x[0].is_truthy()))),
    // Comparison
    call(&["==", "eq"], TWO, |run, x| run.equal(x[0], x[1]).map(Val::Bool)),
    call(&["!=", "ne"], TWO, |run, x| Ok(Val::Bool(!run.equal(x[0], x[1])?))),
    call(&[">", "gt"], TWO, |run, x| ordered(run, x, &[Ordering::is_gt])),
    call(&[">=", "ge"], TWO, |run, x| ordered(run, x, &[Ordering::is_ge])),
    call(&["<", "lt"], TWO, |run, x| ordered(run, x, &[Ordering::is_lt])),
    call(&["<=", "le"], TWO, |run, x| ordered(run, x, &[Ordering::is_le])),
    call(&["=><=", "between"], THREE, |run, x| {
        ordered(run, x, &[Ordering::is_ge, Ordering::is_le])
    }),
    call(&["><"], THREE, |run, x| ordered(run, x, &[Ordering::is_gt, Ordering::is_lt])),
    call(&["=><"], THREE, |run, x| ordered(run, x, &[Ordering::is_ge, Ordering::is_lt])),
    call(&["><="], THREE, |run, x| ordered(run, x, &[Ordering::is_gt, Ordering::is_le])),
    call(&["cmp"], TWO, |run, x| {
        Ok(number(run.compare(x[0], x[1])?.map_or(0, |order| order as i8)))
    }),
    // Arithmetic
    call(&["+", "add"], AtLeastTwo, |run, x| fold(run, x, |a, b| a + b)),
    call(&["-", "subtract"], AtLeastTwo, |run, x| fold(run, x, |a, b| a - b)),
    call(&["*", "multiply"], AtLeastTwo, |run, x| fold(run, x, |a, b| a * b)),
    call(&["min"], AtLeastTwo, |run, x| fold(run, x, f64::min)),
    call(&["max"], AtLeastTwo, |run, x| fold(run, x, f64::max)),
    call(&["/", "divide"], AtLeastTwo, |run, x| divide(run, x, |a, b| a / b)),
    call(&["%", "mod"], AtLeastTwo, |run, x| divide(run, x, |a, b| a % b)),
    call(&["round"], ONE, |run, x| math(run, x, |a| a.floor() + f64::from(a - a.floor() >= 0.5))),
    call(&["ceil"], ONE, |run, x| math(run, x, f64::ceil)),
    call(&["floor"], ONE, |run, x| math(run, x, f64::floor)),
    call(&["trunc"], ONE, |run, x| math(run, x, f64::trunc)),
    call(&["abs"], ONE, |run, x| math(run, x, f64::abs)),
    call(&["sqrt"], ONE, |run, x| math(run, x, f64::sqrt)),
    call(&["exp"], ONE, |run, x| math(run, x, f64::exp)),
    call(&["ln"], ONE, |run, x| math(run, x, f64::ln)),
    call(&["log10"], ONE, |run, x| math(run, x, f64::log10)),
    call(&["log"], TWO, |run, x| fold(run, x, |a, b| a.ln() / b.ln())),
    call(&["**", "pow"], TWO, |run, x| fold(run, x, f64::powf)),
    call(&["&", "bitAnd"], AtLeastTwo, |run, x| bitwise(run, x, |a, b| a & b)),
    call(&["|", "bitOr"], AtLeastTwo, |run, x| bitwise(run, x, |a, b| a | b)),
    call(&["^", "bitXor"], AtLeastTwo, |run, x| bitwise(run, x, |a, b| a ^ b)),
    call(&["~", "bitNot"], ONE, |run, x| Ok(number(!run.integer(x[0])?))),
    // Types
    call(&["type"], ONE, |_, x| Ok(Val::String(Text::Utf8(x[0].type_name())))),
    call(&["bool"], ONE, |_, x| Ok(Val::Bool(x[0].is_truthy()))),
    call(&["num"], ONE, |run, x| run.number(x[0]).map(Val::Number)),
    call(&["str"], ONE, |run, x| run.text(x[0]).map(Val::String)),
    call(&["und?"], ONE, |_, x| Ok(Val::Bool(matches!(x[0], Val::Undefined)))),
    call(&["nil?"], ONE, |_, x| Ok(Val::Bool(matches!(x[0], Val::Null)))),
    call(&["bool?"], ONE, |_, x| Ok(Val::Bool(matches!(x[0], Val::Bool(_))))),
    call(&["num?"], ONE, |_, x| Ok(Val::Bool(matches!(x[0], Val::Number(_))))),
    call(&["str?"], ONE, |_, x| Ok(Val::Bool(matches!(x[0], Val::String(_))))),
    call(&["arr?"], ONE, |_, x| Ok(Val::Bool(x[0].is_array()))),
    call(&["obj?"], ONE, |_, x| Ok(Val::Bool(x[0].is_object()))),
    call(&["bin?"], ONE, |run, x| Ok(Val::Bool(binary::len(scanned(run, x[0])?).is_some()))),
    call(&["u8"], TWO, byte),
    call(&["len"], ONE, |run, x| Ok(Val::Number(run.len(x[0])? as f64))),
    call(&["[]", "member"], TWO, |run, x| run.subscript(x[0], x[1])),
    // Strings
    call(&[".", "cat"], AtLeastTwo, cat),
    call(&["contains"], TWO, |run, x| has_part(run, x, Place::Anywhere)),
    call(&["starts"], TWO, |run, x| has_part(run, x, Place::Start)),
    call(&["ends"], TWO, |run, x| has_part(run, x, Place::End)),
    call(&["substr"], THREE, substr),
    special(&["matches"], TWO, Action::Matches),
    special(&["email?"], ONE, Action::Format("email")),
    special(&["hostname?"], ONE, Action::Format("hostname")),
    special(&["ip4?"], ONE, Action::Format("ipv4")),
    special(&["ip6?"], ONE, Action::Format("ipv6")),
    special(&["uuid?"], ONE, Action::Format("uuid")),
    special(&["uri?"], ONE, Action::Format("uri")),
    special(&["duration?"], ONE, Action::Format("duration")),
    special(&["date?"], ONE, Action::Format("date")),
    special(&["time?"], ONE, Action::Format("time")),
    special(&["dateTime?"], ONE, Action::Format("date-time")),
    // Arrays
    call(&["concat", "++"], AtLeastTwo, |run, x| run.concatenate(x)),
    call(&["push"], AtLeastTwo, push),
    call(&["head"], TWO, |run, x| run.head(x[0], x[1])),
    call(&["slice"], THREE, |run, x| run.slice(x[0], x[1], x[2])),
    call(&["sort"], ONE, |run, x| run.sort(x[0])),
    call(&["reverse"], ONE, |run, x| run.reverse(x[0])),
    call(&["in"], TWO, |run, x| Ok(Val::Bool(run.position(x[0], x[1])?.is_some()))),
    call(&["indexOf"], TWO, |run, x| {
        Ok(number(run.position(x[0], x[1])?.map_or(-1.0, |at| at as f64)))
    }),
    call(&["zip"], TWO, |run, x| run.zip(x[0], x[1])),
    call(&["fromEntries"], ONE, |run, x| run.object_of_pairs(x[0])),
    special(&["filter"], THREE, Action::Filter),
    special(&["map"], THREE, Action::Map),
    special(&["reduce"], Exactly(5), Action::Reduce),
    // Objects
    call(&["keys"], ONE, |run, x| run.of_entries(x[0], |_, (key, _)| Ok(Val::String(key)))),
    call(&["values"], ONE, |run, x| run.of_entries(x[0], |_, (_, value)| Ok(value))),
    call(&["entries"], ONE, entries),
    call(&["o.set"], Pairs, |run, x| run.with_members(x[0], &x[1..])),
    call(&["o.del"], AtLeastTwo, |run, x| run.without_members(x[0], &x[1..])),
    special(&["jp.add"], Pairs, Action::Patch),
];

pub(super) fn find(name: &str) -> Option<&'static Operator> {
    OPERATORS.iter().find(|operator| operator.names.contains(&name))
}

pub(in crate::json_type) fn is_operator(name: &str) -> bool {
    find(name).is_some()
}

pub(in crate::json_type) fn names<'n>() -> impl Iterator<Item = &'n str> {
    OPERATORS.iter().flat_map(|operator| operator.names).map(|name| &**name)
}

impl Arity {
    pub(super) fn admits(self, count: usize) -> bool {
        match self {
            Exactly(expected) => count == expected,
            OneOrTwo => matches!(count, 1 | 2),
            AtLeastTwo => count >= 2,
            Pairs => count >= 3 && count % 2 == 1,
        }
    }
}

impl fmt::Display for Arity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Exactly(1) => f.write_str("1 operand"),
            Exactly(count) => write!(f, "{count} operands"),
            OneOrTwo => f.write_str("1 or 2 operands"),
            AtLeastTwo => f.write_str("2 or more operands"),
            Pairs => f.write_str("an odd number of operands, 3 or more"),
        }
    }
}

fn number<'v>(value: impl Into<f64>) -> Val<'v> {
    Val::Number(value.into())
}

/// Whether the first operand compares with each later one as the matching one of `tests` demands.
fn ordered<'v>(
    run: &mut Run<'v, '_>,
    operands: &[Val<'v>],
    tests: &[fn(Ordering) -> bool],
) -> Outcome<'v> {
    let mut holds = true;
    for (&other, &test) in operands[1..].iter().zip(tests) {
        holds &= run.compare(operands[0], other)?.is_some_and(test);
    }
    Ok(Val::Bool(holds))
}

fn math<'v>(run: &mut Run<'v, '_>, operands: &[Val<'v>], apply: fn(f64) -> f64) -> Outcome<'v> {
    Ok(number(apply(run.number(operands[0])?)))
}

/// Combines the operands `x` from the left with `apply`, after `read` has coerced each.
fn reduce<'v, 'r, T: Into<f64>>(
    run: &mut Run<'v, 'r>,
    x: &[Val<'v>],
    read: fn(&mut Run<'v, 'r>, Val<'v>) -> Result<T, Stop>,
    apply: impl Fn(T, T) -> Result<T, Stop>,
) -> Outcome<'v> {
    let first = read(run, x[0])?;
    x[1..].iter().try_fold(first, |left, &right| apply(left, read(run, right)?)).map(number)
}

fn fold<'v>(run: &mut Run<'v, '_>, x: &[Val<'v>], apply: fn(f64, f64) -> f64) -> Outcome<'v> {
    reduce(run, x, Run::number, |left, right| Ok(apply(left, right)))
}

fn divide<'v>(run: &mut Run<'v, '_>, x: &[Val<'v>], apply: fn(f64, f64) -> f64) -> Outcome<'v> {
    reduce(run, x, Run::number, |left, right| match right {
        0.0 => Err(Stop::Failed("a divisor is zero")),
        _ => Ok(Some(apply(left, right)).filter(|result| result.is_finite()).unwrap_or(0.0)),
    })
}

fn bitwise<'v>(run: &mut Run<'v, '_>, x: &[Val<'v>], apply: fn(i32, i32) -> i32) -> Outcome<'v> {
    reduce(run, x, Run::integer, |left, right| Ok(apply(left, right)))
}

/// The text of a string, paid for one pass; the empty text for any other value.
fn scanned<'v>(run: &mut Run<'v, '_>, value: Val<'v>) -> Result<&'v str, Stop> {
    let text = value.as_str().unwrap_or_default();
    run.scan(text.len()).map(|()| text)
}

fn byte<'v>(run: &mut Run<'v, '_>, operands: &[Val<'v>]) -> Outcome<'v> {
    let (text, index) = (scanned(run, operands[0])?, run.integer(operands[1])?);
    let byte = usize::try_from(index).ok().and_then(|index| binary::byte(text, index));
    byte.map(number).ok_or(Stop::Failed("an operand is not binary, or has no such byte"))
}

fn cat<'v>(run: &mut Run<'v, '_>, operands: &[Val<'v>]) -> Outcome<'v> {
    let parts = run.map_each(operands, Run::text)?;
    run.join(parts).map(Val::String)
}

fn has_part<'v>(run: &mut Run<'v, '_>, operands: &[Val<'v>], place: Place) -> Outcome<'v> {
    let (outer, inner) = (run.text(operands[0])?, run.text(operands[1])?);
    run.has_part(outer, inner, place).map(Val::Bool)
}

fn substr<'v>(run: &mut Run<'v, '_>, operands: &[Val<'v>]) -> Outcome<'v> {
    let text = run.text(operands[0])?;
    let range = run.range(text.unit_count(), operands[1], operands[2])?;
    run.substring(text, range).map(Val::String)
}

fn push<'v>(run: &mut Run<'v, '_>, operands: &[Val<'v>]) -> Outcome<'v> {
    let items = run.items(operands[0])?;
    Ok(Val::Array(run.concat(&[items, &operands[1..]])?))
}

fn entries<'v>(run: &mut Run<'v, '_>, operands: &[Val<'v>]) -> Outcome<'v> {
    run.of_entries(operands[0], |run, (key, value)| {
        Ok(Val::Array(run.concat(&[&[Val::String(key), value]])?))
    })
}
