//! Splits source into rough tokens for the [guard](super::guard).
//!
//! Only a parser knows for sure whether a `/` divides or starts a regular expression, and a wrong
//! guess could hide nesting inside what looks like a string. So the lexer rewrites the parser's
//! input to match its own guesses: a division becomes `%`, and the body of a regular expression
//! becomes `)`s, which parse as nothing else. A [JSX element](super::jsx) becomes such a regular
//! expression too. Offsets stay as they are.

use std::ops::Range;

use super::jsx::Jsx;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'t> {
    /// A name, keyword or number.
    Word(&'t str),
    /// A string, a regular expression or the end of a template.
    Literal,
    /// One of `([{`, or `$` for a template's hole.
    Open(u8),
    Close(u8),
    Arrow,
    Sign(u8),
}

/// The keywords after which an expression starts.
const BEFORE_EXPRESSION: &[&str] = &[
    "await",
    "case",
    "default",
    "delete",
    "do",
    "else",
    "in",
    "instanceof",
    "new",
    "of",
    "return",
    "throw",
    "typeof",
    "void",
    "yield",
];

const LINE_ENDS: [char; 4] = ['\n', '\r', '\u{2028}', '\u{2029}'];

pub(super) struct Lexer<'t> {
    text: &'t str,
    /// What to write over the text, in order.
    masks: Vec<(Range<usize>, &'static str)>,
    jsx: Option<Jsx>,
    at: usize,
    previous: Token<'t>,
    expects_operand: bool,
    /// The open brackets, each with whether an operand is expected once it closes.
    open: Vec<(u8, bool)>,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str, has_jsx: bool) -> Self {
        let at = if text.starts_with("#!") { line_length(text) } else { 0 };
        Self::starting_at(text, at, has_jsx.then(|| Jsx::new(text)))
    }

    pub(super) fn starting_at(text: &'t str, at: usize, jsx: Option<Jsx>) -> Self {
        let (masks, open, previous) = (Vec::new(), Vec::new(), Token::Sign(b';'));
        Self { text, masks, jsx, at, previous, expects_operand: true, open }
    }

    pub(super) fn into_masked(self) -> String {
        let mut masked = self.text.to_owned();
        for (range, with) in self.masks {
            masked.replace_range(range.clone(), &with.repeat(range.len()));
        }
        masked
    }

    /// Reads past the bracket that is next and all that it holds. Gives whether it is closed, the
    /// offset that was reached, and what is left of the limits on JSX.
    pub(super) fn skip_brackets(mut self) -> (bool, usize, Option<Jsx>) {
        while !self.jsx.is_some_and(Jsx::is_spent) && self.next().is_some() {
            self.resume_template();
            if self.open.is_empty() {
                return (true, self.at, self.jsx);
            }
        }
        (false, self.at, self.jsx)
    }

    /// The next token and its offset.
    pub(super) fn next(&mut self) -> Option<(Token<'t>, usize)> {
        self.skip_trivia();
        let (start, rest) = (self.at, self.rest());
        let first = *rest.as_bytes().first()?;
        let after_operand = !self.expects_operand;
        self.expects_operand = true;
        if let length @ 1.. = rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()) {
            let word = &rest[..length];
            self.at += length;
            self.expects_operand =
                self.previous != Token::Sign(b'.') && BEFORE_EXPRESSION.contains(&word);
            self.previous = Token::Word(word);
        } else {
            self.at += 1;
            self.previous = self.punctuation(first, after_operand);
        }
        Some((self.previous, start))
    }

    /// The token that starts with `first`, which has been read.
    fn punctuation(&mut self, first: u8, after_operand: bool) -> Token<'t> {
        match first {
            b'"' | b'\'' => self.string(first),
            b'`' => self.template(),
            b'/' => self.slash(after_operand),
            b'<' if !after_operand && self.element() => self.literal(),
            b'(' | b'[' | b'{' => {
                let heads_statement =
                    matches!(self.previous, Token::Word("if" | "while" | "for" | "with"));
                self.open.push((first, first == b'{' || heads_statement));
                Token::Open(first)
            }
            b')' | b']' | b'}' => {
                let (opener, expects_operand) = self.open.pop().unwrap_or_default();
                self.expects_operand = expects_operand;
                if opener == b'$' {
                    // The rest of the template is read as if it started here.
                    self.open.push((b'`', false));
                }
                Token::Close(first)
            }
            b'=' if self.eat(b'>') => Token::Arrow,
            // These may follow their operand, as in `count!` and `count++`.
            b'!' => self.keeping_position(first, after_operand && !self.starts_line()),
            b'+' | b'-' if self.eat(first) => self.keeping_position(first, after_operand),
            _ => Token::Sign(first),
        }
    }

    fn keeping_position(&mut self, sign: u8, after_operand: bool) -> Token<'t> {
        self.expects_operand = !after_operand;
        Token::Sign(sign)
    }

    /// Whether the byte that has just been read is the first on its line, blanks aside.
    fn starts_line(&self) -> bool {
        self.text[..self.at - 1].trim_end_matches([' ', '\t']).ends_with(LINE_ENDS)
    }

    fn string(&mut self, quote: u8) -> Token<'t> {
        self.skip_until(|rest| rest[0] == quote);
        self.eat(quote);
        self.literal()
    }

    fn template(&mut self) -> Token<'t> {
        self.skip_until(|rest| rest[0] == b'`' || rest.starts_with(b"${"));
        if self.eat(b'$') && self.eat(b'{') {
            self.open.push((b'$', false));
            return Token::Open(b'$');
        }
        self.eat(b'`');
        self.literal()
    }

    fn slash(&mut self, after_operand: bool) -> Token<'t> {
        let start = self.at;
        if after_operand {
            self.mask(start - 1..start, "%");
            return Token::Sign(b'%');
        }
        let mut in_class = false;
        self.skip_until(|rest| {
            in_class = (in_class || rest[0] == b'[') && rest[0] != b']';
            rest[0] == b'/' && !in_class
        });
        // One that runs over a line's end is left for the parser to report.
        let length = line_length(&self.text[start..self.at]);
        self.mask(start..start + length, ")");
        self.eat(b'/');
        self.literal()
    }

    /// Reads the rest of a JSX element, if the `<` that has just been read starts one.
    fn element(&mut self) -> bool {
        let (text, start) = (self.text, self.at - 1);
        let Some(end) = self.jsx.as_mut().and_then(|jsx| jsx.element_end(text, start)) else {
            return false;
        };
        self.mask(start..start + 1, "/");
        self.mask(start + 1..end - 1, ")");
        self.mask(end - 1..end, "/");
        self.at = end;
        true
    }

    fn literal(&mut self) -> Token<'t> {
        self.expects_operand = false;
        Token::Literal
    }

    /// The token for the text after a template's hole, if one has just closed.
    pub(super) fn resume_template(&mut self) -> Option<Token<'t>> {
        self.open.pop_if(|open| open.0 == b'`')?;
        self.expects_operand = true;
        self.previous = self.template();
        Some(self.previous)
    }

    fn skip_trivia(&mut self) {
        loop {
            let rest = self.rest().trim_start_matches(is_blank);
            self.at = self.text.len() - rest.len();
            self.at += match rest.as_bytes() {
                [b'/', b'/', ..] => line_length(rest),
                [b'/', b'*', ..] => rest[2..].find("*/").map_or(rest.len(), |end| end + 4),
                _ => return,
            };
        }
    }

    /// Moves to the first unescaped byte from which `stops` holds, or to the end.
    fn skip_until(&mut self, mut stops: impl FnMut(&[u8]) -> bool) {
        let bytes = self.text.as_bytes();
        while self.at < bytes.len() && !stops(&bytes[self.at..]) {
            self.at += if bytes[self.at] == b'\\' { 2 } else { 1 };
        }
        self.at = self.at.min(bytes.len());
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.text.as_bytes().get(self.at) == Some(&byte);
        self.at += usize::from(found);
        found
    }

    fn mask(&mut self, range: Range<usize>, with: &'static str) {
        self.masks.push((range, with));
    }

    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }
}

/// The length of the blanks and comments that `text` starts with.
pub(super) fn trivia_length(text: &str) -> usize {
    let mut lexer = Lexer::starting_at(text, 0, None);
    lexer.skip_trivia();
    lexer.at
}

fn line_length(text: &str) -> usize {
    text.find(LINE_ENDS).unwrap_or(text.len())
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '$') || !(c.is_ascii() || is_blank(c))
}
