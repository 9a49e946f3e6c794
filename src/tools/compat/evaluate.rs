//! Whether one value passes a term. This guides the search; the VM has the last word on a record.

use foldhash::HashSet;
use tapeline_ir::source::{Data, Json};
use tapeline_ir::stack::recurse;
use tapeline_ir::{Measure, Types};
use tapeline_vm::{Cache, Divisor, Halt, Number, OutOfWork, Scanner, Value, Work};

use super::term::{External, Form, Term, Terms};

/// What exact arithmetic costs beyond reading the digits.
const NUMBER_STEPS: usize = 8;
/// What calling a format or a host's test costs beyond reading the value.
const CALL_STEPS: usize = 16;

impl Terms<'_> {
    pub(super) fn holds(&mut self, term: Term, value: &Json<'_>) -> Result<bool, OutOfWork> {
        self.work.spend(1)?;
        Ok(recurse(|| self.form_holds(term, value))? == term.is_positive())
    }

    pub(super) fn all_hold(&mut self, terms: &[Term], value: &Json<'_>) -> Result<bool, OutOfWork> {
        Ok(self.first_failing(terms, value)?.is_none())
    }

    pub(super) fn first_failing(
        &mut self,
        terms: &[Term],
        value: &Json<'_>,
    ) -> Result<Option<Term>, OutOfWork> {
        for &term in terms {
            if !self.holds(term, value)? {
                return Ok(Some(term));
            }
        }
        Ok(None)
    }

    pub(super) fn holds_for_key(&mut self, term: Term, key: &str) -> Result<bool, OutOfWork> {
        self.holds(term, &Data::String(key).into())
    }

    fn form_holds(&mut self, term: Term, value: &Json<'_>) -> Result<bool, OutOfWork> {
        Ok(match (self.form(term), value.data) {
            (Form::And(parts), _) => self.all_hold(parts, value)?,
            (Form::Ref(index), _) => self.holds(self.bodies[index], value)?,
            (Form::Type(types), _) => types.meets(type_of(value)),
            (Form::True, Data::Bool(value)) => value,
            (Form::Strings(strings), Data::String(text)) => strings.binary_search(&text).is_ok(),
            (Form::MinSize(measure, min), _) => self.size(measure, value)? as u64 >= min,
            (Form::Text(index) | Form::Host(index), _) => self.run(self.tests[index], value)?,
            (Form::Unique, Data::Array(elements)) => {
                self.work.spend(elements.len())?;
                HashSet::from_iter(elements).len() == elements.len()
            }
            (Form::Count { positions, term, min }, Data::Array(elements)) => {
                let mut count = 0;
                for element in &elements[positions.within(elements.len())] {
                    count += u64::from(count < min && self.holds(term, element)?);
                }
                count >= min
            }
            (Form::Member(key, term), _) => {
                value.get(key).map_or(Ok(true), |member| self.holds(term, member))?
            }
            (Form::Members { keys, values }, _) => {
                for member in value.as_object().unwrap_or_default() {
                    if self.holds_for_key(keys, member.key)?
                        && !self.holds(values, &member.value)?
                    {
                        return Ok(false);
                    }
                }
                true
            }
            (form, Data::Number(text)) => self.number_holds(form, text)?,
            _ => false,
        })
    }

    fn number_holds(&mut self, form: Form<'_>, text: &str) -> Result<bool, OutOfWork> {
        self.work.spend(NUMBER_STEPS + text.len() / 8)?;
        let number = Number::new(text);
        Ok(match form {
            Form::Numbers(numbers) => numbers.binary_search(&number).is_ok(),
            Form::AtLeast { limit, exclusive: true } => number > limit,
            Form::AtLeast { limit, exclusive: false } => number >= limit,
            Form::MultipleOf(divisor) => Divisor::new(divisor).divides(number),
            _ => false,
        })
    }

    fn size(&mut self, measure: Measure, value: &Json<'_>) -> Result<usize, OutOfWork> {
        let text = value.as_str().unwrap_or_default();
        self.work.spend(text.len() / 8)?;
        Ok(match measure {
            Measure::CodePoints => text.chars().count(),
            Measure::Utf16Units => text.encode_utf16().count(),
            Measure::Elements => value.as_array().map_or(0, <[_]>::len),
            Measure::Members => value.as_object().map_or(0, <[_]>::len),
        })
    }

    fn run(&mut self, test: External<'_>, value: &Json<'_>) -> Result<bool, OutOfWork> {
        let (text, cache) = (value.as_str().unwrap_or_default(), &mut Cache::default());
        match test {
            External::Pattern(pattern) => pattern.is_match_within(text, &mut self.work),
            External::Format(format) => {
                self.work.spend(CALL_STEPS + text.len())?;
                format.test.test(text, cache, &mut self.work).or(Err(OutOfWork))
            }
            External::Host(host) => {
                self.on_tape(value, |value, work| host.test(value, cache, work))
            }
            External::Case(selector, case) => self.on_tape(value, |value, work| {
                Ok(selector.select(value, cache, work)? == Some(case))
            }),
        }
    }

    fn on_tape(
        &mut self,
        value: &Json<'_>,
        test: impl FnOnce(Value<'_>, &mut Work) -> Result<bool, Halt>,
    ) -> Result<bool, OutOfWork> {
        let (text, mut scanner) = (value.to_string(), Scanner::new());
        self.work.spend(CALL_STEPS + text.len())?;
        let root = scanner.scan(text.as_bytes(), usize::MAX).or(Err(OutOfWork))?;
        test(root, &mut self.work).or(Err(OutOfWork))
    }
}

/// The one type that `value` has as it is written.
pub(super) fn type_of(value: &Json<'_>) -> Types {
    match value.data {
        Data::Number(text) if !text.contains(['.', 'e', 'E']) => Types::PLAIN_INTEGER,
        _ => Types::of_json(value) & !Types::PLAIN_INTEGER,
    }
}
