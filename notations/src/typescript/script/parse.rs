//! Parses one file.

use oxc_allocator::Allocator;
use oxc_ast::ast::Program;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;
use tapeline_ir::BuildError;
use tapeline_ir::SchemaErrorKind;
use tapeline_ir::source::SourceId;

use super::{Place, guard};
use crate::Result;

/// The tree of `text`. In it, regular expressions have no body, divisions are remainders, and JSX
/// elements are regular expressions.
pub(super) fn parse<'s>(
    allocator: &'s Allocator,
    text: &str,
    source: SourceId,
    has_jsx: bool,
) -> Result<&'s Program<'s>> {
    let checked = guard::check(text, source, has_jsx)?;
    let text = allocator.alloc_str(&checked.text);
    stacker::maybe_grow(checked.stack, checked.stack, || {
        // A text need not have a name that says whether it is a declaration file.
        parse_as(allocator, text, source, SourceType::ts()).or_else(|error| {
            parse_as(allocator, text, source, SourceType::d_ts()).map_err(|_| error)
        })
    })
}

fn parse_as<'s>(
    allocator: &'s Allocator,
    text: &'s str,
    source: SourceId,
    kind: SourceType,
) -> Result<&'s Program<'s>> {
    let options = ParseOptions { preserve_parens: false, ..ParseOptions::default() };
    let parsed = Parser::new(allocator, text, kind.with_module(true)).with_options(options).parse();
    let Some(error) = parsed.diagnostics.errors().next() else {
        return Ok(allocator.alloc(parsed.program));
    };
    let label = error.labels.iter().find(|label| label.primary()).or(error.labels.first());
    let offset = label.map_or(0, |label| label.offset() as usize);
    let message = error.message.trim_end_matches('.').replace(char::is_control, "\u{fffd}");
    let at = Place::point(source, offset).origin();
    Err(BuildError::new(SchemaErrorKind::Syntax, at, format!("invalid TypeScript: {message}")))
}
