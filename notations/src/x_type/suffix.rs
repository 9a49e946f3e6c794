//! The suffixes of `string::…` and `number::…`.

use tapeline_ir::BuildError;
use tapeline_ir::pattern::Flags;
use tapeline_ir::source::Origin;
use tapeline_ir::wording::{Quoted, suggestion};
use tapeline_ir::{FormatId, Measure, Rule, Side, Test, Types, format};
use tapeline_vm::{Number, Scanner};

use super::XType;
use crate::Result;
use crate::common::{rule, size, unknown};

const STRING_MODIFIERS: &[&str] = &["min", "max", "pattern"];
const NUMBER_MODIFIERS: &[&str] = &["min", "max", "x-min", "x-max"];
const NUMBER_FORMATS: [&str; 5] = ["integer", "int32", "int64", "float", "double"];

/// `name` or `name(argument)`.
#[derive(Clone, Copy)]
struct Suffix<'a> {
    text: &'a str,
    name: &'a str,
    argument: Option<&'a str>,
    origin: Origin<'a>,
}

impl Suffix<'_> {
    fn refuse(&self, why: impl std::fmt::Display) -> BuildError {
        BuildError::invalid(self.origin, format!("the suffix {} {why}", Quoted(self.text)))
    }

    fn side(&self) -> Side {
        if self.name.ends_with("min") { Side::Min } else { Side::Max }
    }

    /// The argument of a bound, once it is known to be well-formed.
    fn limit(&self) -> Option<Number<'_>> {
        let text = self.argument.filter(|_| self.name != "pattern")?;
        // A length may have leading zeros, which JSON's syntax has not.
        let zeros =
            text.as_bytes().windows(2).take_while(|pair| matches!(pair, [b'0', b'0'..=b'9']));
        Some(Number::new(&text[zeros.count()..]))
    }
}

impl<'a> XType<'_, 'a, '_> {
    /// Adds to `rules` those of the suffixes that start at `text[start..]`.
    pub(super) fn apply_suffixes(
        &mut self,
        types: Types,
        text: &'a str,
        start: usize,
        at: Origin<'a>,
        rules: &mut Vec<Rule<'a>>,
    ) -> Result<()> {
        let suffixes = self.split(text, start, at)?;
        let is_string = types == Types::STRING;
        let modifiers = if is_string { STRING_MODIFIERS } else { NUMBER_MODIFIERS };
        let mut format = None;
        for &suffix in &suffixes {
            let Suffix { name, origin, .. } = suffix;
            let tests = match (suffix.argument, modifiers.contains(&name)) {
                (Some(argument), true) if is_string => {
                    vec![self.string_modifier(suffix, argument)?]
                }
                (Some(argument), true) => vec![number_modifier(suffix, argument)?],
                (Some(_), false) => {
                    let message = unknown("modifier", name, modifiers.iter().copied());
                    return Err(BuildError::invalid(origin, message));
                }
                (None, true) => return Err(suffix.refuse("needs an argument in parentheses")),
                (None, false) => match format.replace(name) {
                    Some(first) => {
                        return Err(
                            suffix.refuse(format!("is a second format, after {}", Quoted(first)))
                        );
                    }
                    None if is_string => {
                        self.string_format(suffix).map(Test::Format).into_iter().collect()
                    }
                    None => self.number_format(suffix, &mut rules[0])?,
                },
            };
            rules.extend(tests.into_iter().map(|test| rule(test, name, origin)));
        }
        check_bounds(&suffixes)
    }

    fn split(&self, text: &'a str, start: usize, at: Origin<'a>) -> Result<Vec<Suffix<'a>>> {
        let (mut suffixes, mut rest) = (Vec::new(), &text[start..]);
        while let Some(next) = rest.strip_prefix("::") {
            let offset = text.len() - next.len();
            let (name, argument, len) = first_suffix(next).map_err(|why| {
                let origin = self.within(at, offset, next);
                BuildError::invalid(origin, format!("the suffix {} {why}", Quoted(next)))
            })?;
            let origin = self.within(at, offset, &next[..len]);
            suffixes.push(Suffix { text: &next[..len], name, argument, origin });
            rest = &next[len..];
        }
        Ok(suffixes)
    }

    /// Narrows the origin of a string to `part`, which is at `offset` in it, unless escapes hide that.
    fn within(&self, at: Origin<'a>, offset: usize, part: &str) -> Origin<'a> {
        let document = &self.cx.loader.sources.get(at.source).text;
        // YAML needs no quotation mark.
        let starts = [1, 0].map(|quote| at.span.range().start + quote + offset);
        let mut spans = starts.into_iter().map(|start| start..start + part.len());
        spans
            .find(|span| document.get(span.clone()) == Some(part))
            .map_or(at, |span| at.with_span(span.into()))
    }

    fn string_modifier(&mut self, suffix: Suffix<'a>, argument: &'a str) -> Result<Test<'a>> {
        if suffix.name == "pattern" {
            return Ok(Test::Pattern(self.cx.pattern(
                argument,
                Flags::default(),
                suffix.origin,
            )?));
        }
        if argument.is_empty() || !argument.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(suffix.refuse("needs a length in decimal digits"));
        }
        Ok(size(Measure::CodePoints, suffix.side(), argument.parse().unwrap_or(u64::MAX)))
    }

    fn string_format(&mut self, Suffix { name, origin, .. }: Suffix<'a>) -> Option<FormatId> {
        self.cx.format(name).or_else(|| match name {
            "url" => self.cx.format("uri"),
            "byte" => {
                let add = || self.cx.own_format("base64 string", format::base64::is_valid);
                Some(*self.base64.get_or_insert_with(add))
            }
            "binary" | "password" => None,
            _ => {
                let hint = suggestion(name, format::names());
                let name = Quoted(name);
                self.cx.warn(
                    origin,
                    format!("the format {name} is unknown, so any string passes{hint}"),
                );
                None
            }
        })
    }

    /// The bounds of a format. For an integer one, it narrows `type_rule`.
    fn number_format(
        &self,
        Suffix { name, origin, .. }: Suffix<'a>,
        type_rule: &mut Rule<'a>,
    ) -> Result<Vec<Test<'a>>> {
        let bounds = match name {
            "float" | "double" => return Ok(Vec::new()),
            "integer" => Vec::new(),
            "int32" => self.cx.integer_bounds(true, 32).to_vec(),
            "int64" => self.cx.integer_bounds(true, 64).to_vec(),
            _ => {
                let message = unknown("number format", name, NUMBER_FORMATS.into_iter());
                return Err(BuildError::invalid(origin, message));
            }
        };
        *type_rule = rule(Test::Type(Types::INTEGER), name, type_rule.origin);
        Ok(bounds)
    }
}

fn number_modifier<'a>(suffix: Suffix<'a>, argument: &'a str) -> Result<Test<'a>> {
    let is_number = argument.bytes().all(|byte| byte.is_ascii_graphic())
        && Scanner::new()
            .scan(argument.as_bytes(), 1)
            .is_ok_and(|value| value.as_number().is_some());
    if !is_number {
        return Err(suffix.refuse("needs a JSON number"));
    }
    let exclusive = suffix.name.starts_with("x-");
    Ok(Test::Bound { side: suffix.side(), exclusive, limit: Number::new(argument) })
}

fn check_bounds(suffixes: &[Suffix<'_>]) -> Result<()> {
    let bounds = |side| {
        let of_side = suffixes.iter().filter(move |suffix| suffix.side() == side);
        of_side.filter_map(|suffix| Some((suffix.limit()?, suffix)))
    };
    let lower = bounds(Side::Min).max_by_key(|bound| bound.0);
    match (lower, bounds(Side::Max).min_by_key(|bound| bound.0)) {
        (Some((min, lower)), Some((max, upper))) if min > max => {
            Err(lower.refuse(format!("is above {}", Quoted(upper.text))))
        }
        _ => Ok(()),
    }
}

/// The name, the argument and the length of the suffix that `text` starts with.
fn first_suffix(text: &str) -> Result<(&str, Option<&str>, usize), &'static str> {
    let name = text.split("::").next().unwrap_or(text);
    let (name, argument, len) = match name.find('(') {
        None => (name, None, name.len()),
        Some(open) => {
            let close =
                open + closing_parenthesis(&text[open..]).ok_or("lacks its closing \")\"")?;
            (&name[..open], Some(&text[open + 1..close]), close + 1)
        }
    };
    if name.is_empty() {
        Err("has no name")
    } else if name.contains(')') {
        Err("lacks its opening \"(\"")
    } else if len < text.len() && !text[len..].starts_with("::") {
        Err("goes on after its closing \")\"")
    } else {
        Ok((name, argument, len))
    }
}

/// The offset of the `)` that balances the `(` at the start of `text`, by the rules of a pattern.
fn closing_parenthesis(text: &str) -> Option<usize> {
    let (mut depth, mut in_class) = (0_usize, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match (byte, in_class) {
            (b'\\', _) => _ = bytes.next(),
            (b'[', _) => in_class = true,
            (b']', _) => in_class = false,
            (b'(', false) => depth += 1,
            (b')', false) if depth == 1 => return Some(offset),
            (b')', false) => depth -= 1,
            _ => {}
        }
    }
    None
}
