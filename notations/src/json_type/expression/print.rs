//! The `str` coercion: a string is itself, and all else is written as JavaScript writes it.

use std::fmt::{self, Write};

use bumpalo::collections::String;

use super::run::{Run, Stop};
use super::text::Text;
use super::value::Val;

impl<'v> Run<'v, '_> {
    pub(super) fn text(&mut self, value: Val<'v>) -> Result<Text<'v>, Stop> {
        Ok(Text::Utf8(match value {
            Val::String(text) => return Ok(text),
            Val::Undefined => "undefined",
            Val::Number(number) if number.is_nan() => "NaN",
            Val::Number(f64::INFINITY) => "Infinity",
            Val::Number(f64::NEG_INFINITY) => "-Infinity",
            _ => {
                let mut out = String::new_in(self.arena);
                self.write_json(value, &mut out)?;
                out.into_bump_str()
            }
        }))
    }

    /// As `JSON.stringify`: what JSON cannot hold is `null`, and an undefined member is left out.
    fn write_json(&mut self, value: Val<'v>, out: &mut String<'v>) -> Result<(), Stop> {
        match value {
            Val::Bool(value) => self.write(out, |out| write!(out, "{value}")),
            Val::Number(number) if number.is_finite() => {
                self.write(out, |out| out.write_str(ryu_js::Buffer::new().format(number)))
            }
            Val::String(text) => self.write(out, |out| write_string(out, text)),
            _ if value.is_array() => {
                let items = self.items(value)?.iter().map(|&item| (None, item));
                self.write_container(['[', ']'], items, out)
            }
            _ if value.is_object() => {
                let entries =
                    self.entries(value)?.iter().filter(|entry| !matches!(entry.1, Val::Undefined));
                self.write_container(
                    ['{', '}'],
                    entries.map(|&(key, value)| (Some(key), value)),
                    out,
                )
            }
            _ => self.write(out, |out| out.write_str("null")),
        }
    }

    fn write_container(
        &mut self,
        [open, close]: [char; 2],
        children: impl Iterator<Item = (Option<Text<'v>>, Val<'v>)>,
        out: &mut String<'v>,
    ) -> Result<(), Stop> {
        self.descend(|run| {
            out.push(open);
            for (index, (key, value)) in children.enumerate() {
                run.write(out, |out| {
                    out.write_str(if index == 0 { "" } else { "," })?;
                    key.map_or(Ok(()), |key| {
                        write_string(out, key).and_then(|()| out.write_char(':'))
                    })
                })?;
                run.write_json(value, out)?;
            }
            out.push(close);
            Ok(())
        })
    }

    /// Pays for what `write` appends, and for the copies that growing `out` leaves behind.
    fn write(
        &mut self,
        out: &mut String<'v>,
        write: impl FnOnce(&mut String<'v>) -> fmt::Result,
    ) -> Result<(), Stop> {
        let before = out.len();
        write(out).expect("a string takes any text");
        self.reserve(2 * (out.len() - before))
    }
}

fn write_string(out: &mut impl Write, text: Text<'_>) -> fmt::Result {
    out.write_char('"')?;
    for character in char::decode_utf16(text.units()) {
        match character {
            Ok(special @ ('"' | '\\')) => write!(out, "\\{special}"),
            Ok('\u{8}') => out.write_str("\\b"),
            Ok('\u{c}') => out.write_str("\\f"),
            Ok(space @ ('\n' | '\r' | '\t')) => write!(out, "{}", space.escape_default()),
            Ok(control @ ..' ') => write!(out, "\\u{:04x}", u32::from(control)),
            Ok(plain) => out.write_char(plain),
            Err(lone) => write!(out, "\\u{:04x}", lone.unpaired_surrogate()),
        }?;
    }
    out.write_char('"')
}
