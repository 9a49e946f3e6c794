//! The keywords about what a string holds: `pattern`, `format` and the `content` family.

use std::fmt;
use std::sync::Arc;

use tapeline_ir::BuildError;
use tapeline_ir::format::{self, base64};
use tapeline_ir::keyword::{Keyword, Vocabularies};
use tapeline_ir::pattern::{self, Flags};
use tapeline_ir::source::Origin;
use tapeline_ir::wording::Quoted;
use tapeline_ir::{Draft, Format, FormatId, PatternId, Test, Types};
use tapeline_vm::{Cache, Halt, Scanner, TextTest, Work};

use super::Reader;
use super::dialect::Flavor;
use super::object::{Entry, Object};
use crate::Result;

impl<'a> Reader<'_, 'a, '_> {
    pub(super) fn pattern_keyword(
        &mut self,
        object: &mut Object<'a>,
        entry: Entry<'a>,
    ) -> Result<()> {
        let source = entry.value.expect_str()?;
        if let Some(pattern) = self.pattern(object, source, Flags::default(), entry.value.origin)? {
            object.add(Test::Pattern(pattern), entry);
        }
        Ok(())
    }

    /// Compiles a pattern, unless it is never run and has no error to report.
    pub(super) fn pattern(
        &mut self,
        object: &Object<'a>,
        source: &'a str,
        flags: Flags,
        at: Origin<'a>,
    ) -> Result<Option<PatternId>> {
        let matters = self.is_lowering() || (object.is_linted && !pattern::is_well_formed(source));
        matters.then(|| self.cx.pattern(source, flags, at)).transpose()
    }

    pub(super) fn format(&mut self, object: &mut Object<'a>, entry: Entry<'a>) -> Result<()> {
        let (name, dialect) = (entry.value.expect_str()?, object.dialect);
        object.annotate(entry, Types::ALL);
        let is_demanded = dialect.vocabularies.has(Vocabularies::FORMAT_ASSERTION);
        let asserts =
            is_demanded || self.cx.options.assert_formats || dialect.flavor == Flavor::TypeBox;
        // A name from a later draft has no other meaning in an earlier one.
        let standard = format::in_draft(name, dialect.draft).or_else(|| format::standard(name));
        let is_openapi = dialect.flavor == Flavor::OpenApi;
        let id = match (self.cx.host_format(name), standard) {
            (Some(id), _) => id,
            (None, Some(standard)) if asserts => self.cx.standard_format(standard),
            (None, Some(_)) => {
                self.lint_unasserted_format(object);
                return Ok(());
            }
            (None, None) if is_openapi && asserts && name == "byte" => {
                self.content_format(Content::Base64)
            }
            (None, None) if is_openapi && matches!(name, "binary" | "password") => return Ok(()),
            (None, None) if is_openapi && self.numeric_format(object, name, entry) => return Ok(()),
            (None, None) if is_demanded && dialect.draft == Draft::Draft2020_12 => {
                let message = format!(
                    "the meta-schema demands that formats are checked, but {} is unknown",
                    Quoted(name)
                );
                return Err(BuildError::unsupported(entry.value.origin, message));
            }
            (None, None) => {
                if asserts {
                    self.lint_unknown_format(object, name);
                }
                return Ok(());
            }
        };
        object.add(Test::Format(id), entry);
        Ok(())
    }

    /// `contentEncoding` and `contentMediaType`, which only draft 7 checks.
    pub(super) fn content(
        &mut self,
        object: &mut Object<'a>,
        keyword: Keyword,
        entry: Entry<'a>,
    ) -> Result<()> {
        let text = entry.value.expect_str()?;
        object.annotate(entry, Types::STRING);
        if object.dialect.draft != Draft::Draft7 || object.dialect.flavor == Flavor::Ui {
            return Ok(());
        }
        let encoding = object.raw("contentEncoding").and_then(|encoding| encoding.as_str());
        let is_base64 = encoding.map(|encoding| encoding.eq_ignore_ascii_case("base64"));
        let content = match (keyword, is_base64) {
            (Keyword::ContentEncoding, Some(true)) => Content::Base64,
            (Keyword::ContentMediaType, None) if is_json(text) => Content::Json,
            (Keyword::ContentMediaType, Some(true)) if is_json(text) => Content::Base64Json,
            _ => return Ok(()),
        };
        object.add(Test::Format(self.content_format(content)), entry);
        Ok(())
    }

    pub(super) fn content_schema(
        &mut self,
        object: &mut Object<'a>,
        entry: Entry<'a>,
    ) -> Result<()> {
        self.leave_unused(object, entry.value);
        if object.raw("contentMediaType").is_some() {
            object.annotate(entry, Types::STRING);
        }
        Ok(())
    }

    fn content_format(&mut self, content: Content) -> FormatId {
        let name = content.name();
        let add =
            || self.cx.ir.add_format(Format { name, is_standard: false, test: Arc::new(content) });
        *self.content_formats.entry(name).or_insert_with(add)
    }
}

fn is_json(media_type: &str) -> bool {
    let essence = media_type.split(';').next().unwrap_or_default();
    essence.trim().eq_ignore_ascii_case("application/json")
}

/// What a string is said to contain.
#[derive(Clone, Copy)]
enum Content {
    Base64,
    Json,
    Base64Json,
}

impl Content {
    fn name(self) -> &'static str {
        match self {
            Content::Base64 => "base64 text",
            Content::Json => "JSON text",
            Content::Base64Json => "JSON text in base64",
        }
    }
}

impl TextTest for Content {
    fn test(&self, text: &str, cache: &mut Cache, _: &mut Work) -> Result<bool, Halt> {
        let mut is_json =
            |bytes: &[u8]| cache.get_or_insert_with(Scanner::new).scan(bytes, usize::MAX).is_ok();
        Ok(match self {
            Content::Base64 => base64::is_valid(text),
            Content::Json => is_json(text.as_bytes()),
            // Text that is not base64 is for `contentEncoding` to report.
            Content::Base64Json => base64::decode(text).is_none_or(|bytes| is_json(&bytes)),
        })
    }
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
