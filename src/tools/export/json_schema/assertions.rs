//! The keywords for checks on the value alone.

use tapeline_ir::pattern::is_well_formed;
use tapeline_ir::source::{Data, Json, Origin};
use tapeline_ir::wording::Quoted;
use tapeline_ir::{PatternId, Test, Types};

use super::super::constraint::{self, NOT_BLANK};
use super::Writer;
use super::keywords::{Keyword, Keywords};

impl<'a> Writer<'a> {
    pub(super) fn test(&mut self, keywords: &mut Keywords<'a>, test: Test<'a>, at: Origin<'a>) {
        let make = self.make;
        match test {
            Test::Never | Test::Type(Types::NONE) | Test::Enum([]) => self.fail_all(keywords),
            Test::Type(Types::ALL) | Test::Host(_) => {}
            Test::Type(types) => {
                let names: Vec<_> = constraint::widened(types).names().collect();
                let value =
                    if let [name] = names[..] { make.string(name) } else { make.strings(names) };
                keywords.add("type", value);
            }
            Test::Enum(&[value]) => keywords.add("const", value),
            Test::Enum(values) => keywords.add("enum", Data::Array(values).into()),
            Test::Bound { .. } | Test::MultipleOf(_) | Test::Size { .. } => {
                if let Some((keyword, number)) = constraint::numeric(test) {
                    keywords.add(keyword, make.number(number));
                }
            }
            Test::Pattern(id) => {
                if let Some(source) = self.pattern(id, at) {
                    keywords.add("pattern", make.string(source));
                }
            }
            Test::Format(id) if self.ir[id].is_standard => {
                keywords.add("format", make.string(self.ir[id].name));
            }
            Test::Format(_) => {}
            Test::Unique => keywords.add("uniqueItems", Data::Bool(true).into()),
            Test::Filled => keywords.add_group(self.filled()),
        }
    }

    pub(super) fn fail_all(&self, keywords: &mut Keywords<'a>) {
        keywords.add("not", self.make.object([]));
    }

    pub(super) fn filled(&self) -> Vec<Keyword<'a>> {
        let make = self.make;
        let empty: [Json<'a>; 3] = [Data::Bool(false).into(), make.array([]), make.object([])];
        vec![
            ("not", make.object([("enum", make.array(empty))])),
            ("pattern", make.string(NOT_BLANK)),
        ]
    }

    /// The text of a pattern, if it can be exported.
    pub(super) fn pattern(&mut self, id: PatternId, at: Origin<'a>) -> Option<&'a str> {
        let source = constraint::pattern_source(self.ir, id)?;
        if !is_well_formed(source) {
            let message = format!(
                "the pattern {} is in the legacy syntax, which other validators may refuse or read differently",
                Quoted(source)
            );
            self.losses.note(at, message);
        }
        Some(source)
    }
}
