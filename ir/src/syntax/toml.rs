//! Translates a TOML document to JSON text.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeTable, DeValue, Error};

use super::translation::Mark;
use super::{Malformation, SyntaxError, TOML_DEPTH, Translation, pasted};
use crate::limits::{Limit, Limits};
use crate::wording::write_string;

pub(super) fn translate<'t>(text: &str, limits: &Limits) -> Result<Translation<'t>, SyntaxError> {
    let openers = text.bytes().filter(|byte| b".[{".contains(byte)).count();
    check_memory(text, openers, limits.record_bytes())?;
    // The tree is built, written and dropped by recursion. Each bracket may hold a dotted key.
    let levels = openers.min(TOML_DEPTH * (TOML_DEPTH + 3));
    let stack = (256 << 10) + levels.min(TOML_DEPTH) * (8 << 10) + levels * (2 << 10);
    stacker::maybe_grow(stack, stack, || {
        let root = DeTable::parse(text).map_err(|error| explain(&error, text))?.into_inner();
        let mut writer =
            Writer { text, depth_limit: limits.depth(), json: String::new(), marks: Vec::new() };
        writer.value(&Spanned::new(content_start(text)..text.len(), DeValue::Table(root)), 0)?;
        Ok(Translation { json: writer.json.into(), marks: writer.marks })
    })
}

/// The parser holds all tokens and tables at once, so what they could take is bounded beforehand.
fn check_memory(text: &str, openers: usize, size_limit: usize) -> Result<(), SyntaxError> {
    const PER_SEPARATOR: u64 = 100;
    const PER_TABLE: u64 = 1000;
    const ALWAYS: u64 = 64 << 20;
    let separators = text.bytes().filter(|byte| b" \t\r\n=,.[]{}\"'".contains(byte)).count();
    let memory = separators as u64 * PER_SEPARATOR + openers as u64 * PER_TABLE;
    if memory <= (size_limit as u64).saturating_mul(10).max(ALWAYS) {
        return Ok(());
    }
    let message = format!(
        "the TOML document has more keys and values than the size limit of {size_limit} bytes allows"
    );
    let error = SyntaxError::over_limit(0, Limit::RecordBytes(size_limit));
    Err(SyntaxError { message: message.into(), ..error })
}

/// The offset of the first line that is neither blank nor a comment, or else 0.
fn content_start(text: &str) -> usize {
    let mut rest = text.trim_ascii_start();
    while rest.starts_with('#') {
        rest = rest.split_once('\n').map_or("", |(_, next)| next.trim_ascii_start());
    }
    if rest.is_empty() { 0 } else { text.len() - rest.len() }
}

struct Writer<'t> {
    text: &'t str,
    depth_limit: usize,
    json: String,
    marks: Vec<Mark>,
}

impl Writer<'_> {
    /// Writes `value`, which is inside `depth` others. A table's place is its header or its key.
    fn value(&mut self, value: &Spanned<DeValue<'_>>, depth: usize) -> Result<(), SyntaxError> {
        let span = value.span();
        self.marks.push(Mark::new(self.json.len(), &span));
        match value.get_ref() {
            DeValue::Array(_) | DeValue::Table(_) if depth >= self.depth_limit => {
                return Err(SyntaxError::over_limit(span.start, Limit::Depth(self.depth_limit)));
            }
            DeValue::Array(elements) => {
                self.json.push('[');
                for (index, element) in elements.iter().enumerate() {
                    self.json.push_str(if index == 0 { "" } else { "," });
                    self.value(element, depth + 1)?;
                }
                self.json.push(']');
            }
            DeValue::Table(table) => self.table(table, depth)?,
            scalar => self.scalar(scalar, span)?,
        }
        Ok(())
    }

    fn table(&mut self, table: &DeTable<'_>, depth: usize) -> Result<(), SyntaxError> {
        let mut members: Vec<_> = table.iter().collect();
        members.sort_by_key(|(key, _)| key.span().start);
        self.json.push('{');
        for (index, (key, value)) in members.into_iter().enumerate() {
            self.json.push_str(if index == 0 { "" } else { "," });
            self.marks.push(Mark::new(self.json.len(), &key.span()));
            self.string(key.get_ref());
            self.json.push(':');
            self.value(value, depth + 1)?;
        }
        self.json.push('}');
        Ok(())
    }

    fn scalar(&mut self, value: &DeValue<'_>, span: Range<usize>) -> Result<(), SyntaxError> {
        let bad_number = |why| SyntaxError::new(span.start, Malformation::Number, why);
        match value {
            DeValue::String(text) => self.string(text),
            DeValue::Datetime(parsed) => {
                let lacks_seconds = parsed.time.is_some_and(|time| time.second.is_none());
                self.string(&rfc_3339(&self.text[span.clone()], lacks_seconds));
            }
            DeValue::Boolean(flag) => self.json.push_str(if *flag { "true" } else { "false" }),
            DeValue::Float(float) if float.as_str().ends_with(['f', 'n']) => {
                return Err(bad_number("JSON has no number for TOML's `inf` and `nan`"));
            }
            DeValue::Float(float) => self.json.push_str(float.as_str().trim_start_matches('+')),
            DeValue::Integer(integer) if integer.radix() == 10 => {
                // The parser does not check what follows an `_`.
                let digits = integer.as_str().trim_start_matches(['+', '-']);
                if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
                    return Err(bad_number("malformed number; if this is text, put it in quotes"));
                }
                self.json.push_str(integer.as_str().trim_start_matches('+'));
            }
            DeValue::Integer(integer) => {
                let why = "an integer that is not decimal must have digits, and fit in 128 bits";
                let value = u128::from_str_radix(integer.as_str(), integer.radix());
                self.json.push_str(&value.map_err(|_| bad_number(why))?.to_string());
            }
            DeValue::Array(_) | DeValue::Table(_) => unreachable!("not a scalar"),
        }
        Ok(())
    }

    fn string(&mut self, text: &str) {
        write_string(&mut self.json, text).expect("a string takes any text");
    }
}

/// Respells what was `written`, since the parser keeps only nine digits of a fraction.
fn rfc_3339(written: &str, lacks_seconds: bool) -> String {
    let mut text = written.to_ascii_uppercase().replace(' ', "T");
    if lacks_seconds && let Some(colon) = text.find(':') {
        text.insert_str(colon + ":00".len(), ":00");
    }
    text
}

/// The parser's errors have no kinds, so they are told apart by their text, which quotes no input.
fn explain(error: &Error, text: &str) -> SyntaxError {
    let offset = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
    if error.message().contains("recursion") {
        let message = format!("TOML brackets and dotted keys may nest only {TOML_DEPTH} deep");
        let error = SyntaxError::over_limit(offset, Limit::Depth(TOML_DEPTH));
        return SyntaxError { message: message.into(), ..error };
    }
    let (offset, cause) = pasted::in_line(text, offset).unwrap_or_else(|| {
        (offset, other_spelling(text, offset).unwrap_or(plain_words(error.message())).into())
    });
    SyntaxError::new(offset, Malformation::Syntax, format!("malformed TOML: {cause}"))
}

/// The cause, if the text at `offset` is spelled as in another language. The parser takes it for a key,
/// a number or a string without quotes.
fn other_spelling(text: &str, offset: usize) -> Option<&'static str> {
    let (start, line) = pasted::line_at(text, offset);
    let rest = line.get(offset - start..)?.trim_ascii();
    let words: Vec<_> =
        rest.split([' ', ',', ']', '}']).filter(|word| !word.is_empty()).take(2).collect();
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    Some(match words[..] {
        _ if text.trim_start().starts_with('{') => {
            "this looks like JSON; a TOML document is lines of `key = value`"
        }
        _ if line.trim_start().starts_with(';') || line.trim_start().starts_with("//") => {
            "comments start with `#`"
        }
        [first, "//" | ";"] if is_number(first) => "comments start with `#`",
        [first, second]
            if is_number(first) && is_number(second) && !rest.starts_with(&format!("{first},")) =>
        {
            "a space cannot part numbers: an array takes commas, and text needs quotes"
        }
        ["null" | "nil" | "None", ..] => "TOML has no null: leave the key out",
        [] if line.trim_ascii_end().ends_with('=') => {
            "expected a value after `=`, on the same line"
        }
        _ => return None,
    })
}

fn plain_words(message: &str) -> &str {
    const WORDING: &[(&str, &str)] = &[
        ("duplicate key", "this key or table is already defined, and TOML allows that only once"),
        ("cannot extend", "this key already has a value, so no keys can be added under it"),
        (
            "key with no value",
            "expected `=` and a value after the key; a key with spaces needs quotes",
        ),
        ("missing assignment", "expected `=` between the key and its value"),
        ("extra assignment", "expected one `=` between a key and its value"),
        ("missing value", "expected a value after `=`, on the same line"),
        ("string values must be quoted", "expected a value: text needs quotes"),
        ("invalid boolean", "write `true` or `false` in lower case, or put text in quotes"),
        (
            "invalid basic string",
            "this string is not closed with `\"` on its line, or has a control character",
        ),
        (
            "invalid literal string",
            "this string is not closed with `'` on its line, or has a control character",
        ),
        (
            "invalid multi-line",
            "this string is never closed with three quotes, or has a control character",
        ),
        (
            "missing escaped value",
            "unknown escape: write a backslash as `\\\\`, or use single quotes",
        ),
        (
            "too few unicode",
            "`\\x`, `\\u` and `\\U` take 2, 4 and 8 hex digits; write a backslash as `\\\\`",
        ),
        ("invalid value, expected unicode", "this escape is a lone surrogate, or beyond Unicode"),
        (
            "invalid unquoted key",
            "a key needs quotes unless it has only ASCII letters, digits, `-` and `_`",
        ),
        ("unquoted keys cannot be empty", "expected a key"),
        ("keys cannot be multi-line", "a key cannot be in triple quotes"),
        ("unclosed array table", "this header is not closed with `]]`"),
        ("unclosed table", "this header is not closed with `]`; a name with spaces needs quotes"),
        ("unclosed array", "an array is never closed with `]`"),
        ("unclosed inline table", "an inline table is never closed with `}`"),
        ("unexpected `=` in array", "an array cannot hold `key = value`: is its `]` missing?"),
        (
            "unexpected key or value",
            "expected the end of the line: text needs quotes, and each key its own line",
        ),
        (
            "unexpected leading zero",
            "a number cannot start with 0: remove it, or put text in quotes",
        ),
        ("invalid float", "malformed number; if this is text, such as a version, put it in quotes"),
        ("invalid mantissa", "malformed number: it needs digits before the `.` or `e`"),
        ("invalid fraction", "malformed number: only digits may follow the `.`; text needs quotes"),
        ("invalid exponent", "malformed number: only digits may follow the `e`; text needs quotes"),
        ("invalid integer", "malformed number; if this is text, put it in quotes"),
        ("integers with a radix", "a number with `0x`, `0o` or `0b` cannot have a sign"),
        ("`_` may only", "`_` may only stand between digits; if this is text, put it in quotes"),
        ("carriage return", "a CR alone ends no line in TOML: save the file with LF or CRLF"),
        ("missing array opening", "this `]` closes nothing"),
        ("missing inline table opening", "this `}` closes nothing"),
        ("radix must be", "write `0x`, `0o` and `0b` in lower case"),
        ("invalid comment character", "a comment cannot hold a control character"),
    ];
    let known = WORDING.iter().find(|(start, _)| message.starts_with(start));
    known.map_or(message, |(_, words)| words)
}
