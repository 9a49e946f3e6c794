//! Finds the schema that a file names: in a comment, or under the key `$schema`.

use std::fs::File;
use std::io::{self, Read};

use serde::Deserialize;
use tapeline_ir::syntax::decode;

use crate::cli::decompress::decompressed;
use crate::cli::error::{CommandError, Result};
use crate::cli::input::Input;
#[cfg(any(feature = "yaml", feature = "toml"))]
use crate::ingest::Framing;
use crate::ingest::{Event, Ingest, StreamError};

/// How much of a file is searched as text. The first record is read whole, however long it is.
const HEAD: usize = 1 << 20;
const KEY: &str = "$schema";

pub struct Declaration {
    /// A URL, or a path from the file's folder.
    pub reference: String,
    pub line: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(all(feature = "yaml", feature = "toml")), allow(dead_code))]
enum Syntax {
    Json,
    Yaml,
    Toml,
    Binary,
}

/// What the first record says.
enum FirstRecord {
    Names(String),
    NamesNone,
    Malformed,
}

/// `ingest` reads records as the run will, but accepts any.
pub fn find(input: &Input, ingest: &Ingest) -> Result<Option<Declaration>> {
    let unreadable = |error| input.unreadable(error);
    let Some(size) = input.size()? else {
        let role = input.role();
        return Err(CommandError::Other(format!(
            "{role} needs --schema; only files can name their own, as in `tapeline validate .`"
        )));
    };
    let mut rest = File::open(input.path()).and_then(decompressed).map_err(unreadable)?;
    let mut head = Vec::with_capacity(size.min(HEAD as u64) as usize + 1);
    rest.by_ref().take(HEAD as u64).read_to_end(&mut head).map_err(unreadable)?;
    let syntax = Syntax::of(input);
    let text = syntax.text(&head);
    if syntax != Syntax::Binary && head.len() < HEAD && !text.contains("schema") {
        return Ok(None);
    }
    if let Some(declaration) = in_comments(input, syntax, &text)? {
        // This is how editors are told to leave a file alone.
        return Ok(Some(declaration).filter(|it| it.reference != "none"));
    }
    let ingest = ingest.clone().for_path(input.path()).framing(input.framing());
    let first =
        first_record(&ingest.chunk_bytes(head.len().max(4096)), head.as_slice().chain(rest));
    let mut keys = lines(&text).filter_map(|(number, line)| declared(syntax.key(line)?, number));
    Ok(match first.map_err(unreadable)? {
        FirstRecord::Names(reference) => {
            let line = keys.find(|key| key.reference == reference).and_then(|key| key.line);
            Some(Declaration { reference, line })
        }
        FirstRecord::NamesNone => None,
        // A file must not escape its check by being broken.
        FirstRecord::Malformed => keys.next(),
    })
}

fn first_record(ingest: &Ingest, reader: impl Read) -> io::Result<FirstRecord> {
    let mut stream = ingest.stream_local(reader);
    loop {
        match stream.next_event() {
            Ok(Some(Event::Record(record))) => {
                return Ok(record.json().map_or(FirstRecord::Malformed, FirstRecord::of));
            }
            Ok(Some(_)) => {}
            Ok(None) => return Ok(FirstRecord::NamesNone),
            Err(StreamError::Read(error)) => return Err(error),
            Err(_) => return Ok(FirstRecord::Malformed),
        }
    }
}

impl FirstRecord {
    fn of(json: &[u8]) -> Self {
        #[derive(Deserialize)]
        struct Top {
            #[serde(rename = "$schema", default)]
            schema: serde_json::Value,
        }
        match json.trim_ascii_start().first() {
            Some(b'{') => {}
            // The first key of an object that has lost its `{`.
            Some(b'"') => return Self::Malformed,
            _ => return Self::NamesNone,
        }
        match serde_json::from_slice(json) {
            Ok(Top { schema: serde_json::Value::String(name) }) if !name.is_empty() => {
                Self::Names(name)
            }
            Ok(_) => Self::NamesNone,
            Err(_) => Self::Malformed,
        }
    }
}

fn in_comments(input: &Input, syntax: Syntax, text: &str) -> Result<Option<Declaration>> {
    let mut is_header = true;
    let mut found = lines(text).filter_map(|(number, line)| {
        let trimmed = line.trim_start();
        is_header &= trimmed.is_empty() || trimmed.starts_with('#') || line.trim_end() == "---";
        // Further down, what is indented or in TOML may be part of a string.
        let comment =
            if is_header { trimmed } else { Some(line).filter(|_| syntax == Syntax::Yaml)? };
        declared(syntax.directive(comment.strip_prefix('#')?)?, number)
    });
    let Some(first) = found.next() else { return Ok(None) };
    match found.find(|other| other.reference != first.reference) {
        Some(other) => Err(CommandError::Other(format!(
            "{} names two schemas, {} and {}, but a file is checked against one; split it",
            input.label(),
            first.reference,
            other.reference
        ))),
        None => Ok(Some(first)),
    }
}

impl Syntax {
    fn of(input: &Input) -> Self {
        match input.framing() {
            #[cfg(feature = "yaml")]
            Framing::Yaml => Self::Yaml,
            #[cfg(feature = "toml")]
            Framing::Toml => Self::Toml,
            _ if input.is_binary() => Self::Binary,
            _ => Self::Json,
        }
    }

    fn text(self, head: &[u8]) -> String {
        if self == Self::Binary {
            return String::new();
        }
        decode(head.to_vec()).unwrap_or_else(|(text, _)| text)
    }

    /// What follows the words that name a schema in `comment`.
    fn directive(self, comment: &str) -> Option<&str> {
        match self {
            Self::Yaml => {
                let settings = comment.trim_start().strip_prefix("yaml-language-server")?;
                Some(settings.trim_start().strip_prefix(':')?.split_once("$schema=")?.1)
            }
            Self::Toml => comment.strip_prefix(":schema").filter(|it| it.starts_with([' ', '\t'])),
            Self::Json | Self::Binary => None,
        }
    }

    /// What follows the key in `line`, going by the text alone.
    fn key(self, line: &str) -> Option<&str> {
        let (before, after) = line.split_once(KEY)?;
        let is_key = match self {
            Self::Json => !before.trim_start().starts_with(['/', '*']),
            _ => before.trim_matches(QUOTES).is_empty(),
        };
        after.trim_start_matches(QUOTES).trim_start().strip_prefix([':', '=']).filter(|_| is_key)
    }
}

const QUOTES: [char; 2] = ['"', '\''];

fn lines(text: &str) -> impl Iterator<Item = (u64, &str)> {
    (1..).zip(text.lines())
}

/// The quoted string or the word that `text` starts with.
fn declared(text: &str, line: u64) -> Option<Declaration> {
    let text = text.trim_start();
    let reference = match text.strip_prefix(QUOTES) {
        Some(quoted) => quoted.split(&text[..1]).next()?,
        None if text.starts_with(['{', '[']) => return None,
        None => text.split_whitespace().next()?,
    };
    (!reference.is_empty()).then(|| Declaration { reference: reference.into(), line: Some(line) })
}
