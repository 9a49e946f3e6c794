//! Finds where a JSX element ends, so that the [lexer](super::lexer) can hide it from the parser.
//!
//! No type depends on what an element holds. A `<` may also start type parameters, which never read
//! as a whole element.

use tapeline_ir::stack::recurse;

use super::lexer::{Lexer, trivia_length};

const MAX_DEPTH: usize = 256;
const READS_PER_BYTE: usize = 16;

/// The limits on looking for elements. Past them nothing is one, and the parser reports the `<`.
#[derive(Clone, Copy)]
pub(super) struct Jsx {
    /// The bytes that may still be read in vain.
    reads: usize,
    depth: usize,
}

impl Jsx {
    pub(super) fn new(text: &str) -> Self {
        Self { reads: READS_PER_BYTE * text.len(), depth: 0 }
    }

    pub(super) fn is_spent(self) -> bool {
        self.reads == 0
    }

    /// The offset after the element that starts at `start`, if one does.
    pub(super) fn element_end(&mut self, text: &str, start: usize) -> Option<usize> {
        if self.depth == MAX_DEPTH {
            self.reads = 0;
        }
        if self.is_spent() {
            return None;
        }
        let mut scanner = Scanner { text, at: start, jsx: Self { depth: self.depth + 1, ..*self } };
        let found = recurse(|| scanner.element());
        let wasted = if found.is_some() { 0 } else { scanner.at - start };
        self.reads = scanner.jsx.reads.saturating_sub(wasted);
        found.map(|()| scanner.at)
    }
}

struct Scanner<'t> {
    text: &'t str,
    at: usize,
    jsx: Jsx,
}

impl<'t> Scanner<'t> {
    fn element(&mut self) -> Option<()> {
        let mut open = Vec::new();
        loop {
            if self.eat("</") {
                (open.pop()? == self.name()).then_some(())?;
                self.eat(">").then_some(())?;
            } else if self.eat("<") {
                let name = self.name();
                self.type_arguments()?;
                self.attributes()?;
                if self.eat(">") {
                    open.push(name);
                } else {
                    (!name.is_empty() && self.eat("/>")).then_some(())?;
                }
            } else {
                self.expression()?;
            }
            if open.is_empty() {
                return Some(());
            }
            self.skip_while(|c| !matches!(c, '<' | '>' | '{' | '}'));
        }
    }

    fn type_arguments(&mut self) -> Option<()> {
        let mut depth = usize::from(self.eat("<"));
        while depth > 0 {
            self.skip_while(|c| !matches!(c, '<' | '>' | '='));
            if self.eat("<") {
                depth += 1;
            } else if self.eat(">") {
                depth -= 1;
            } else {
                self.eat("=>").then_some(())?;
            }
        }
        Some(())
    }

    fn attributes(&mut self) -> Option<()> {
        loop {
            self.name();
            match self.rest().chars().next()? {
                '>' | '/' => return Some(()),
                '=' => self.at += 1,
                '{' => self.expression()?,
                quote @ ('"' | '\'') => {
                    self.at += 1;
                    self.skip_while(|c| c != quote);
                    self.at += self.rest().chars().next()?.len_utf8();
                }
                next if is_in_name(next) => {}
                _ => return None,
            }
        }
    }

    /// Code in braces.
    fn expression(&mut self) -> Option<()> {
        self.rest().starts_with('{').then_some(())?;
        let lexer = Lexer::starting_at(self.text, self.at, Some(self.jsx));
        let (is_closed, end, jsx) = lexer.skip_brackets();
        (self.at, self.jsx) = (end, jsx?);
        is_closed.then_some(())
    }

    /// A name, which may be empty, with the blanks and comments around it.
    fn name(&mut self) -> &'t str {
        self.at += trivia_length(self.rest());
        let name = self.skip_while(is_in_name);
        self.at += trivia_length(self.rest());
        name
    }

    fn skip_while(&mut self, goes_on: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.find(|c| !goes_on(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn eat(&mut self, sign: &str) -> bool {
        let found = self.rest().starts_with(sign);
        self.at += if found { sign.len() } else { 0 };
        found
    }

    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$' | '-' | '.' | ':')
}
