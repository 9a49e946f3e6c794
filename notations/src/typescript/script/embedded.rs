//! Types that are written in a string, as TypeBox's `Script` takes them.

use oxc_ast::ast::Statement;
use oxc_span::GetSpan;
use tapeline_ir::BuildError;

use super::lexer::{Lexer, Token};
use super::{Place, Project, parse};
use crate::Result;

/// What makes a statement of a bare type.
const ALIAS: &str = "type T=";

pub(crate) struct Embedded<'s> {
    /// Declarations, or one alias if the text is a bare type.
    pub(crate) statements: &'s [Statement<'s>],
    pub(crate) is_bare: bool,
    /// Where the braces of each `T with {…}` open. The parser is shown `T & {…}`.
    options: &'s [usize],
    string: Place,
    /// The length of what was put before the text, if the file has the text without escapes.
    prefix: Option<usize>,
}

impl Embedded<'_> {
    /// Where `node` stands in the file, or failing that the whole string.
    pub(crate) fn place(&self, node: &impl GetSpan) -> Place {
        self.stretch(node.span().start as usize, node.span().end as usize)
    }

    /// Whether `node` is the braces of a `with`.
    pub(crate) fn is_options(&self, node: &impl GetSpan) -> bool {
        self.options.binary_search(&(node.span().start as usize)).is_ok()
    }

    fn stretch(&self, start: usize, end: usize) -> Place {
        let (Some(prefix), string) = (self.prefix, self.string.span.range()) else {
            return self.string;
        };
        let moved =
            |offset: usize| (string.start + 1 + offset.saturating_sub(prefix)).min(string.end - 1);
        Place { span: (moved(start)..moved(end)).into(), ..self.string }
    }
}

impl<'s> Project<'s, '_, '_> {
    /// Parses `text`, the value of the string at `string`, with `quote` on both sides.
    pub(crate) fn parse_embedded(
        &mut self,
        text: &str,
        quote: &str,
        string: Place,
    ) -> Result<Embedded<'s>> {
        self.spend(text.len(), string)?;
        let quoted = [quote, text, quote].concat();
        let mut lexer = Lexer::new(&quoted, false);
        let mut tokens = Vec::new();
        while let Some(token) = lexer.next() {
            tokens.push(token);
            lexer.resume_template();
        }
        let is_bare = !matches!(
            tokens[..],
            [(Token::Word("type" | "interface" | "export"), _), (Token::Word(_), _), ..]
        );
        let prefix = if is_bare { ALIAS } else { "" };
        let (mut shown, mut options) = ([prefix, &quoted].concat(), Vec::new());
        for pair in tokens.windows(2) {
            if let [(Token::Word("with"), word), (Token::Open(b'{'), brace)] = *pair {
                shown
                    .replace_range(prefix.len() + word..prefix.len() + word + "with".len(), "&   ");
                options.push(prefix.len() + brace);
            }
        }
        let written = self.text(string);
        let is_verbatim = written.get(1..written.len().saturating_sub(1)) == Some(text);
        let prefix = is_verbatim.then_some(prefix.len() + quote.len());
        let mut embedded =
            Embedded { statements: &[], is_bare, options: self.slice(&options), string, prefix };
        let program = parse::parse(self.syntax, &shown, string.source, false).map_err(|error| {
            let offset = error.origin().map_or(0, |at| at.span.range().start);
            BuildError::new(error.kind, embedded.stretch(offset, offset).origin(), error.message)
        })?;
        embedded.statements = &program.body;
        Ok(embedded)
    }
}
