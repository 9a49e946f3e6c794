//! The rules of `num`, `str` and `bin`.

use tapeline_ir::BuildError;
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::{Located, Origin};
use tapeline_ir::{Measure, Rule, RuleKind, Side, Test, Types};

use super::binary;
use super::emit::of_kind;
use crate::common::{flag, rule, size, unknown};
use crate::{Lowering, Result};
use tapeline_vm::Number;

const NUMBER_FORMATS: &[&str] =
    &["i", "u", "i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "f", "f32", "f64"];
const STRING_FORMATS: &[&str] = &["ascii", "utf8"];
const BINARY_FORMATS: &[&str] =
    &["json", "cbor", "msgpack", "resp3", "ion", "bson", "ubjson", "bencode"];

/// A `min` or a `max`.
pub(super) struct SizeBound<'a> {
    pub(super) side: Side,
    pub(super) limit: u64,
    keyword: &'static str,
    at: Located<'a>,
}

impl<'a> SizeBound<'a> {
    pub(super) fn rule(&self, test: Test<'a>) -> Rule<'a> {
        rule(test, self.keyword, self.at.origin)
    }
}

pub(super) fn size_bounds(of: Located<'_>) -> Result<Vec<SizeBound<'_>>> {
    let mut bounds = Vec::new();
    for (keyword, side) in [("min", Side::Min), ("max", Side::Max)] {
        if let Some(at) = of.get(keyword) {
            bounds.push(SizeBound { side, limit: at.expect_count()?, keyword, at });
        }
    }
    if let [min, max] = &bounds[..] {
        check_order((min.keyword, min.at), (max.keyword, max.at))?;
    }
    Ok(bounds)
}

pub(super) fn number<'a>(cx: &Lowering<'a, '_>, at: Located<'a>) -> Result<Vec<Rule<'a>>> {
    let mut rules = match format(at, NUMBER_FORMATS)? {
        Some((name, origin)) if !name.starts_with('f') => {
            integer_tests(cx, name).into_iter().map(|test| rule(test, "format", origin)).collect()
        }
        _ => vec![of_kind(Test::Type(Types::NUMBER), at)],
    };
    let bounds = [one_of(at, "gt", "gte")?, one_of(at, "lt", "lte")?];
    for (bound, side) in bounds.into_iter().zip([Side::Min, Side::Max]) {
        let Some((keyword, limit)) = bound else { continue };
        let exclusive = matches!(keyword, "gt" | "lt");
        let test = Test::Bound { side, exclusive, limit: limit.expect_number()? };
        rules.push(rule(test, keyword, limit.origin));
    }
    if let [Some(lower), Some(upper)] = bounds {
        check_order(lower, upper)?;
    }
    Ok(rules)
}

/// `name` is `i` or `u`, with or without a number of bits.
fn integer_tests<'a>(cx: &Lowering<'a, '_>, name: &str) -> Vec<Test<'a>> {
    let mut tests = vec![Test::Type(Types::INTEGER)];
    match (name.starts_with('i'), name[1..].parse()) {
        (signed, Ok(bits)) => tests.extend(cx.integer_bounds(signed, bits)),
        (false, _) => {
            tests.push(Test::Bound { side: Side::Min, exclusive: false, limit: Number::new("0") })
        }
        (true, _) => {}
    }
    tests
}

pub(super) fn string<'a>(cx: &mut Lowering<'a, '_>, at: Located<'a>) -> Result<Vec<Rule<'a>>> {
    let ascii = match format(at, STRING_FORMATS)? {
        Some((name, origin)) => (name == "ascii").then_some(("format", origin)),
        None => flag(at, "ascii")?.then(|| ("ascii", at.key_origin("ascii"))),
    };
    let mut rules = vec![of_kind(Test::Type(Types::STRING), at)];
    if let Some((keyword, origin)) = ascii {
        let pattern = cx.pattern(r"^[\x00-\x7F]*$", Flags::default(), origin)?;
        rules.push(rule(Test::Pattern(pattern), keyword, origin));
    }
    // In ASCII the two measures agree, and code points are what other notations can say.
    let measure = if ascii.is_some() { Measure::CodePoints } else { Measure::Utf16Units };
    rules.extend(
        size_bounds(at)?.iter().map(|bound| bound.rule(size(measure, bound.side, bound.limit))),
    );
    Ok(rules)
}

pub(super) fn binary<'a>(cx: &mut Lowering<'a, '_>, at: Located<'a>) -> Result<Vec<Rule<'a>>> {
    format(at, BINARY_FORMATS)?;
    let pattern = cx.pattern(binary::PATTERN, Flags::default(), at.origin)?;
    let form = of_kind(Test::Pattern(pattern), at).with_kind(RuleKind::Bytes);
    let mut rules = vec![of_kind(Test::Type(Types::STRING), at), form];
    for bound @ &SizeBound { side, limit, .. } in &size_bounds(at)? {
        let (word, allowed) = match side {
            Side::Min => ("least", limit..=u64::MAX),
            Side::Max => ("most", 0..=limit),
        };
        let plural = if limit == 1 { "" } else { "s" };
        let name = cx.arena.alloc_str(&format!("binary of at {word} {limit} byte{plural}"));
        // What has not the form at all is the pattern's to report.
        let fits =
            move |text: &str| binary::len(text).is_none_or(|len| allowed.contains(&(len as u64)));
        rules.push(bound.rule(Test::Format(cx.own_format(name, fits))));
    }
    Ok(rules)
}

/// The type's `format`, which must be one of `known`.
fn format<'a>(of: Located<'a>, known: &[&str]) -> Result<Option<(&'a str, Origin<'a>)>> {
    let Some(at) = of.get("format") else { return Ok(None) };
    match at.expect_str()? {
        name if known.contains(&name) => Ok(Some((name, at.origin))),
        name => Err(BuildError::invalid(at.origin, unknown("format", name, known.iter().copied()))),
    }
}

/// A keyword with its value.
type Bound<'a> = (&'static str, Located<'a>);

fn one_of<'a>(
    of: Located<'a>,
    one: &'static str,
    other: &'static str,
) -> Result<Option<Bound<'a>>> {
    match [one, other].map(|keyword| Some((keyword, of.get(keyword)?))) {
        [Some(_), Some(_)] => Err(BuildError::invalid(
            of.key_origin(other),
            format!("\"{other}\" cannot stand beside \"{one}\""),
        )),
        [one, other] => Ok(one.or(other)),
    }
}

fn check_order((lower, min): Bound<'_>, (upper, max): Bound<'_>) -> Result<()> {
    let (low, high) = (min.expect_number()?, max.expect_number()?);
    if low > high {
        let message = format!("\"{lower}\" ({low}) is above \"{upper}\" ({high})");
        return Err(BuildError::invalid(min.origin, message));
    }
    Ok(())
}
