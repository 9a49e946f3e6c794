//! Says the parser's errors in plain words, with the fix. No sentence quotes the text.

use granit_parser::{ErrorKind, ScanError};

use super::{events, syntax_error};
use crate::syntax::pasted::{self, line_at};
use crate::syntax::{Malformation, SyntaxError};

pub(super) fn explain(error: &ScanError, text: &str) -> SyntaxError {
    use ErrorKind::*;
    let offset = text.floor_char_boundary(events::offset(*error.marker()));
    if let InvalidUnicodeEscape | InvalidLowSurrogate | MissingLowSurrogate | UnpairedLowSurrogate =
        error.kind()
    {
        let message = "an escape in this string is a lone surrogate, or beyond Unicode";
        return SyntaxError::new(offset, Malformation::Encoding, message);
    }
    let (start, line) = line_at(text, offset);
    // A line that fails to be a key is read as text, which shows only at the next key.
    let in_line_above = || {
        let above = text[..start].trim_ascii_end().len();
        pasted::in_line(text, above).filter(|_| matches!(error.kind(), MappingValueNotAllowed))
    };
    let (offset, cause) = pasted::in_line(text, offset)
        .or_else(in_line_above)
        .unwrap_or_else(|| (offset, plain_words(error.kind(), line, &text[start..offset])));
    syntax_error(offset, format!("malformed YAML: {cause}"))
}

/// The error is in `line`, after its part `before`.
fn plain_words(kind: &ErrorKind, line: &str, before: &str) -> String {
    use ErrorKind::*;
    let words = match kind {
        SimpleKeyExpected | MappingValueNotAllowed if has_long_key(line) => {
            "a key of more than 1024 characters needs `? ` before it, and its `:` on the next line"
        }
        SimpleKeyExpected | InvalidSimpleKey => {
            "expected `:` after this key, and a space after that; if the line goes on with the \
             text above, indent it"
        }
        MappingValueNotAllowed | InvalidColonPlacement if before.contains(": ") => {
            "a value with `: ` in it, or `:` at its end, needs quotes; a nested key needs its own line"
        }
        MappingValueNotAllowed | InvalidColonPlacement => {
            "this key cannot start here: check its indentation, and that the line above has `: ` \
             after its key"
        }
        ExpectedBlockMappingKey if before.trim_ascii().is_empty() => {
            "expected a key here: indent this line exactly as far as the others of its level"
        }
        ExpectedBlockSequenceEntry if before.trim_ascii().is_empty() || line.contains(':') => {
            "expected a list item here: start the line with `- `, or check its indentation"
        }
        ExpectedBlockMappingKey | ExpectedBlockSequenceEntry => {
            "this does not fit with what is before it: check the indentation, and if the value \
             is text, put all of it in quotes"
        }
        InvalidIndentation | InvalidFlowScalarIndent | InvalidQuotedScalarIndent => {
            "this line is inside brackets or quotes: indent it further, or close them above"
        }
        TabNotAllowed
        | TabInBlockIndentation
        | TabInIndentation
        | TabInPlainScalar
        | TabAtBlockScalarStart => "tabs cannot indent YAML: use spaces",
        UnknownAnchor => {
            "`*` starts an alias, and no `&` anchor above has this name; if it is text, put it in quotes"
        }
        MissingAnchorOrAliasName => {
            "`*` and `&` start an alias or an anchor, which needs a name; if this is text, put it in quotes"
        }
        UnclosedQuotedScalar | DocumentIndicatorInQuotedScalar => "this quote is never closed",
        InvalidTrailingSingleQuotedScalar => {
            "text follows the closing quote: quote the whole value, write a `'` inside it as `''`, \
             or look above for a quote that is never closed"
        }
        InvalidTrailingDoubleQuotedScalar => {
            "text follows the closing quote: quote the whole value, write a `\"` inside it as \
             `\\\"`, or look above for a quote that is never closed"
        }
        UnknownQuotedScalarEscape => {
            r"unknown escape in double quotes: write a backslash as `\\`, or use single quotes"
        }
        InvalidQuotedScalarHexEscape | InvalidLowSurrogateHexEscape => {
            r"`\x`, `\u` and `\U` take 2, 4 and 8 hex digits: write a backslash as `\\`, or use single quotes"
        }
        UnexpectedEofFlowSequence | UnexpectedEofImplicitFlowMapping => "a `[` is never closed",
        UnexpectedEofFlowMapping => "a `{` is never closed",
        UnclosedFlowCollection { open } => return format!("this `{open}` is never closed"),
        MismatchedFlowCollectionEnd { open, close } => {
            return format!("`{open}` is closed with `{close}`: make the brackets match");
        }
        MisplacedFlowCollectionEnd => {
            "this bracket closes nothing: remove it, or if it is text, put the value in quotes"
        }
        ExpectedFlowMappingSeparator => {
            "expected `,` or `}`: a comma or the closing brace is missing"
        }
        ExpectedFlowSequenceSeparator => {
            "expected `,` or `]`: a comma or the closing bracket is missing"
        }
        UnexpectedEof | UnexpectedEofBlockSequence | UnexpectedEofBlockMapping => {
            "the text is cut off: it ends in the middle of a value"
        }
        ExpectedNodeContent | UnexpectedEndOfPlainScalar => {
            "expected a value: look for an extra comma, and put text that starts with punctuation in quotes"
        }
        UnexpectedCharacter { character: character @ ('@' | '`' | '%' | '|' | '>') } => {
            return format!("text cannot start with `{character}` unless it is in quotes");
        }
        UnexpectedCharacter { .. } => {
            "this character is not allowed here: remove it, or write it as an escape in double quotes"
        }
        BomInsideDocument => "there is an invisible byte-order mark (U+FEFF) here: delete it",
        BlockEntryInFlowCollection => {
            "inside brackets, items take commas and no `- `: remove the dash, or close the bracket above"
        }
        BlockSequenceEntryNotAllowed => {
            "a list must start on its own line, below its key; if the `-` is text, put the value in quotes"
        }
        PlainScalarStartsWithDashFlowIndicator => "inside brackets, a `-` alone needs quotes",
        MappingKeyNotAllowed => "`? ` starts a key; if it is text, put the value in quotes",
        InvalidBlockEntryWhitespace => "`-` needs a space after it, not a tab",
        InvalidMappingValueWhitespace | FlowMappingValueAdjacentCollection => {
            "`:` needs a space after it"
        }
        ExpectedWhitespace => "expected a space here",
        CommentNotSeparated => "a comment needs a space before its `#`",
        CommentInterceptedScalar => {
            "a comment has ended the value above, so this line cannot go on with it: check its \
             indentation, or put the value in quotes"
        }
        InvalidBlockScalarHeader | ZeroBlockScalarIndent => {
            "`|` and `>` start a block of text, which begins on the next line; if they are part \
             of the value, put it in quotes"
        }
        InvalidBlockScalarIndent => {
            "indent each line of a `|` or `>` block at least as far as its first, and further than its key"
        }
        UndeclaredTagHandle
        | ExpectedTagBang
        | InvalidGlobalTagCharacter
        | InvalidTagTerminator
        | MissingTagUri
        | UnclosedVerbatimTag
        | InvalidTagEscape
        | InvalidTagUtf8LeadingByte
        | InvalidTagUtf8TrailingByte
        | InvalidTagUtf8 => {
            "`!` starts a tag, and this one is malformed or undeclared; if it is text, put it in quotes"
        }
        ExpectedDocumentStart => {
            "expected `---`, which must follow directives and come between documents; if this is \
             the same document, check the indentation and quotes above"
        }
        InvalidDocumentEnd => "`...` ends a document, so only a comment may follow it on its line",
        MissingDocumentEndBeforeDirective | DirectiveDisallowed => {
            "`%` starts a directive, which needs a line with `...` before it; if it is text, put it in quotes"
        }
        MissingDirectiveName | InvalidDirectiveName | InvalidDirectiveTerminator => {
            "`%` starts a directive, such as `%YAML 1.2`; if it is text, put it in quotes"
        }
        MissingYamlVersion
        | MissingYamlVersionSeparator
        | YamlVersionTooLong
        | UnsupportedYamlMajorVersion => "expected `%YAML 1.2` or `%YAML 1.1`",
        ExpectedTagDirectiveBang | InvalidTagDirectiveTerminator => {
            "expected a directive of the form `%TAG !name! prefix`"
        }
        DuplicateVersionDirective | DuplicateTagDirective => {
            "this directive is repeated: remove one"
        }
        DirectiveByteLimitExceeded { limit } => {
            return format!("this directive is over the limit of {limit} bytes");
        }
        // The rest belong to kinds of input and to limits that are not in use.
        other => return other.to_string(),
    };
    words.into()
}

fn has_long_key(line: &str) -> bool {
    let key = line.split_once(": ").map(|(key, _)| key).or_else(|| line.strip_suffix(':'));
    key.is_some_and(|key| key.chars().count() > 1024)
}
