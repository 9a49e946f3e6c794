//! Keeps YAML documents apart when they are written to one file.

use crate::ingest::Framing;

/// Follows the records that are written to one output.
#[derive(Default)]
pub struct Separator(Ending);

impl Separator {
    /// The line to write before `record`, if its own text does not part it from the one before.
    #[inline]
    pub fn before(&mut self, record: &[u8], framing: Framing) -> Option<&'static [u8]> {
        let is_yaml = match framing {
            #[cfg(feature = "yaml")]
            Framing::Yaml => true,
            _ => false,
        };
        let before = std::mem::replace(&mut self.0, Ending::Document);
        if !is_yaml {
            return None;
        }
        self.0 = Ending::of(record);
        before.separator(record)
    }
}

/// What YAML that is written next would be read as part of.
#[derive(Clone, Copy, Default)]
enum Ending {
    #[default]
    Closed,
    Document,
    /// With no document after them, so that they would take the next.
    Directives,
}

impl Ending {
    fn of(record: &[u8]) -> Self {
        let mut lines = lines(record).map(unmarked).filter(|line| has_content(line));
        match lines.clone().next_back() {
            Some(last) if is_marker(last, b"...") => Self::Closed,
            Some(_) if lines.all(|line| line.starts_with(b"%")) => Self::Directives,
            _ => Self::Document,
        }
    }

    /// The line that must come between this and `record`.
    fn separator(self, record: &[u8]) -> Option<&'static [u8]> {
        match self {
            Self::Closed => None,
            Self::Document if is_marker(unmarked(record), b"---") => None,
            Self::Document if !has_prefix(record) => Some(b"---"),
            Self::Document | Self::Directives => Some(b"..."),
        }
    }
}

/// Whether `record` starts with what may only follow the end of a document: a byte-order mark, a
/// directive, or comments before its own `---`.
fn has_prefix(record: &[u8]) -> bool {
    lines(record).find(|line| has_content(line)).is_some_and(|first| {
        first.starts_with(BYTE_ORDER_MARK) || first.starts_with(b"%") || is_marker(first, b"---")
    })
}

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// In YAML, a CR alone ends a line too.
fn lines(record: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> + Clone {
    record.split(|byte| matches!(byte, b'\n' | b'\r'))
}

fn unmarked(line: &[u8]) -> &[u8] {
    line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line)
}

fn has_content(line: &[u8]) -> bool {
    line.trim_ascii_start().first().is_some_and(|&first| first != b'#')
}

fn is_marker(line: &[u8], marker: &[u8]) -> bool {
    line.strip_prefix(marker).is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace))
}
