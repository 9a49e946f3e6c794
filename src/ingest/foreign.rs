//! Recognizes input that is in another format than JSON, by how it starts.
//!
//! Only text that cannot be JSON is ever taken for something else, and one line of JSON near the top
//! is enough to leave the input alone: then it is a stream with some bad lines.

use tapeline_ir::syntax::{is_blank, starts_as_yaml, trim_start};
use tapeline_vm::Scanner;

use crate::Advice;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Yaml,
    Toml,
    Csv,
    Tsv,
    Xml,
    Html,
    /// Not text, and with no known signature.
    Binary,
    /// By its index in [`SIGNATURES`].
    Signed(u8),
}

const CONVERT: &str = "convert its rows to JSON Lines first, as DuckDB or pandas can";
const SUPPLY: &str = "check that this is the right file";

/// The first bytes of binary formats, with their names and the way forward.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"PAR1\x15", "a Parquet file", CONVERT),
    (b"Obj\x01", "an Avro file", "convert it to JSON Lines first, as `avro-tools tojson` does"),
    (b"ORC", "an ORC file", "convert its rows to JSON Lines first, as pandas or Spark can"),
    (b"ARROW1\0", "an Arrow (Feather) file", CONVERT),
    (b"\xff\xff\xff\xff", "an Arrow stream", CONVERT),
    (b"SQLite format 3\0", "an SQLite database", "export rows first, as `sqlite3 -json` does"),
    (b"\xd0\xcf\x11\xe0", "an Excel or other Office file", CONVERT),
    (b"PK\x03\x04", "a zip archive or an Excel workbook", "unpack it, or export it as JSON, first"),
    (b"\x1f\x8b", "packed with gzip", "unpack it first"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd", "unpack it first"),
    (b"\x89HDF", "an HDF5 file", CONVERT),
    (b"%PDF-", "a PDF document", SUPPLY),
    (b"\x89PNG", "a PNG image", SUPPLY),
    (b"\xff\xd8\xff", "a JPEG image", SUPPLY),
];

/// How many lines are looked at, apart from blank ones and comments.
const LINES: usize = 8;

const DELIMITERS: [char; 4] = ['\t', ',', ';', '|'];

impl Format {
    /// The format that a file's extension suggests, for text that shows none itself.
    pub(super) fn of_ending(ending: &str) -> Option<Self> {
        match ending {
            "csv" => Some(Self::Csv),
            "tsv" => Some(Self::Tsv),
            _ => None,
        }
    }

    /// The format of the input that starts with `head`, if it is not JSON. The outer `None` means that
    /// it takes more input to tell, which it never does with `is_all`. More never changes an answer.
    pub(super) fn detect(head: &[u8], is_all: bool, named: Option<Self>) -> Option<Option<Self>> {
        if starts_as_json(trim_start(head)).or(is_all.then_some(true))? {
            return Some(None);
        }
        if let Some(format) = signature(head).or(is_all.then_some(None))? {
            return Some(Some(format));
        }
        let (mut lines, mut is_binary) = (Vec::new(), false);
        for line in head.split_inclusive(|&byte| byte == b'\n') {
            if line.starts_with(b"{") {
                return Some(None);
            }
            (line.ends_with(b"\n") || is_all).then_some(())?;
            if matches!(trim_start(line), [] | [b'#', ..]) {
                continue;
            }
            if is_json_line(line) {
                return Some(None);
            }
            is_binary |= str::from_utf8(line).is_err()
                && line.iter().any(|&byte| byte < b' ' && !is_blank(byte));
            lines.push(String::from_utf8_lossy(line.trim_ascii_end()).into_owned());
            let first = &lines[..1];
            let may_be = named.is_some() || is_binary || may_start_format(&first[0]);
            if !may_be && of_lines(first).is_none() {
                return Some(None);
            }
            if lines.len() == LINES {
                break;
            }
        }
        (is_all || lines.len() == LINES).then(|| match is_binary {
            true => Some(Self::Binary),
            false => of_lines(&lines).or(named),
        })
    }

    /// Whether it is made of lines, which JSON could follow.
    pub(super) fn has_lines(self) -> bool {
        !matches!(self, Self::Signed(_))
    }

    pub(super) fn message(self) -> String {
        let (name, way_forward) = match self {
            Self::Yaml => return "this looks like YAML, but is read as JSON".into(),
            Self::Toml => return "this looks like TOML, but is read as JSON".into(),
            Self::Csv => ("CSV", CONVERT),
            Self::Tsv => ("TSV (tab-separated values)", CONVERT),
            Self::Xml => ("XML", "convert it to JSON first"),
            Self::Html => ("HTML", "if it was downloaded, the server may have sent an error page"),
            Self::Binary => {
                ("binary data", "if it is MessagePack or CBOR, name that as the input's format")
            }
            Self::Signed(index) => {
                let (_, name, way_forward) = SIGNATURES[usize::from(index)];
                return format!("this is {name}, not JSON: {way_forward}");
            }
        };
        format!("this looks like {name}, not JSON: {way_forward}")
    }

    pub(super) fn advice(self) -> Option<Advice> {
        match self {
            Self::Yaml if cfg!(feature = "yaml") => Some(Advice::YamlInput),
            Self::Toml if cfg!(feature = "toml") => Some(Advice::TomlInput),
            _ => None,
        }
    }
}

/// Whether the first token of `text` is one of JSON's, and stands as it would there. `None` if that
/// is not yet clear.
fn starts_as_json(text: &[u8]) -> Option<bool> {
    const LONGEST_TOKEN: usize = 128;
    let token = &text[..text.len().min(LONGEST_TOKEN)];
    let word_of = |text: &[u8]| {
        text.iter().position(|byte| !byte.is_ascii_alphanumeric() && !b"+-._".contains(byte))
    };
    let answer = match token {
        [b'{' | b'/', ..] | [0xEF, 0xBB, 0xBF, ..] => Some(true),
        // Else it is the header of a TOML table.
        [b'[', b'[', name @ ..] | [b'[', name @ ..] => name.first().and_then(|first| {
            let is_literal = || word_of(name).map(|end| is_value(&name[..end]));
            if first.is_ascii_alphabetic() { is_literal() } else { Some(true) }
        }),
        // Else it is the name of a column.
        [b'"', rest @ ..] => match rest.iter().position(|byte| b"\"\\\n".contains(byte)) {
            Some(end) if rest[end] == b'"' => rest.get(end + 1).map(|next| !b",;".contains(next)),
            end => end.map(|_| true),
        },
        [] | [0xEF] | [0xEF, 0xBB] => None,
        _ => word_of(token).map(|end| !b",;|:".contains(&token[end]) && is_value(&token[..end])),
    };
    answer.or((token.len() == LONGEST_TOKEN).then_some(true))
}

fn is_value(text: &[u8]) -> bool {
    Scanner::new().scan(text, usize::MAX).is_ok()
}

/// Indented values other than objects are as likely to be parts of YAML or TOML.
fn is_json_line(line: &[u8]) -> bool {
    (!is_blank(line[0]) || trim_start(line).starts_with(b"{")) && is_value(line)
}

/// The format whose signature `head` starts with. The outer `None` means that it takes more input.
fn signature(head: &[u8]) -> Option<Option<Format>> {
    let overlaps = |(bytes, ..): &(&[u8], _, _)| head.starts_with(bytes) || bytes.starts_with(head);
    let Some(index) = SIGNATURES.iter().position(overlaps) else { return Some(None) };
    let bytes = SIGNATURES[index].0;
    let rest = head.strip_prefix(bytes)?;
    // Letters alone may start a line of text.
    let is_text = bytes.iter().all(u8::is_ascii_alphabetic)
        && rest.get(..8)?.iter().all(|&byte| byte >= b' ' || is_blank(byte));
    Some((!is_text).then_some(Format::Signed(index as u8)))
}

/// Whether later lines could show a format that the `first` alone does not.
fn may_start_format(first: &str) -> bool {
    first.contains(DELIMITERS) || first.starts_with(['[', '<'])
}

fn of_lines(lines: &[String]) -> Option<Format> {
    let first = lines.first()?.trim_start();
    let is_yaml = |line: &str| starts_as_yaml(line) || line == "-" || line.starts_with("- ");
    if let Some(tag) = first.strip_prefix('<') {
        let has = |word| lines.iter().any(|line| line.to_ascii_lowercase().contains(word));
        let is_tag = tag.starts_with(|c: char| c.is_alphabetic() || "?!".contains(c)) && has(">");
        let is_html = has("<html") || has("<!doctype html");
        is_tag.then_some(if is_html { Format::Html } else { Format::Xml })
    } else if lines.iter().find(|line| !line.starts_with('[')).is_some_and(|it| is_assignment(it)) {
        Some(Format::Toml)
    } else if is_yaml(first) && lines.get(1).is_none_or(|it| it.starts_with(' ') || is_yaml(it)) {
        Some(Format::Yaml)
    } else {
        let delimiter = DELIMITERS.into_iter().find(|&delimiter| is_table(lines, delimiter))?;
        Some(if delimiter == '\t' { Format::Tsv } else { Format::Csv })
    }
}

/// Whether `line` is TOML's `key = value`.
fn is_assignment(line: &str) -> bool {
    line.split_once('=').is_some_and(|(key, value)| {
        let (key, value) = (key.trim(), value.trim());
        let is_key = key.chars().all(|c| c.is_ascii_alphanumeric() || "_-.\"".contains(c));
        let is_value = value.starts_with(|c: char| c.is_ascii_digit() || "\"'[{+-".contains(c))
            || value.starts_with("true")
            || value.starts_with("false");
        !key.is_empty() && is_key && is_value
    })
}

/// Whether at least two of `lines`, and most, have the same number of `delimiter`s outside quotes.
fn is_table(lines: &[String], delimiter: char) -> bool {
    let count = |line: &String| -> usize {
        line.split('"').step_by(2).map(|unquoted| unquoted.matches(delimiter).count()).sum()
    };
    let counts: Vec<_> = lines.iter().map(count).filter(|&count| count > 0).collect();
    let agreeing = |count| counts.iter().filter(|&other| other == count).count();
    counts.iter().map(agreeing).any(|rows| rows >= 2 && 2 * rows > lines.len())
}
