//! Buffered writers that put the output's name in their errors.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;

use serde::Serialize;

use crate::cli::compress::{Finish, compressed};
use crate::cli::error::{CommandError, Result};

const BUFFER: usize = 128 << 10;

/// A file or a standard stream. Call [`Output::flush`] at the end, or a late error goes unseen;
/// for a file, which may be compressed, call [`Output::finish`].
///
/// When the reader of a standard stream goes away, writing does nothing and [`Output::is_closed`] says
/// so. For a named file that is an error like any other.
pub struct Output {
    name: String,
    writer: BufWriter<Box<dyn Finish>>,
    is_standard: bool,
    is_terminal: bool,
    is_closed: bool,
}

impl Output {
    pub fn stdout() -> Self {
        Self::standard("standard output", io::stdout())
    }

    pub fn stderr() -> Self {
        Self::standard("standard error", io::stderr())
    }

    /// Compresses if `name` ends in `.gz` or `.zst`.
    pub fn file(name: String, file: File) -> Result<Self> {
        let is_terminal = file.is_terminal();
        match compressed(Path::new(&name), file) {
            Ok(stream) => Ok(Self::new(name, stream, is_terminal)),
            Err(error) => Err(CommandError::writing(&name, error)),
        }
    }

    fn standard(name: &str, stream: impl Finish + IsTerminal + 'static) -> Self {
        let is_terminal = stream.is_terminal();
        Self { is_standard: true, ..Self::new(name.into(), Box::new(stream), is_terminal) }
    }

    fn new(name: String, stream: Box<dyn Finish>, is_terminal: bool) -> Self {
        let writer = BufWriter::with_capacity(BUFFER, stream);
        Self { name, writer, is_standard: false, is_terminal, is_closed: false }
    }

    /// Writes all of a command's result to standard output.
    pub fn print(text: &[u8]) -> Result<()> {
        let mut output = Self::stdout();
        output.write(text)?;
        output.flush()
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.attempt(|writer| writer.write_all(bytes))
    }

    pub fn write_line(&mut self, bytes: &[u8]) -> Result<()> {
        self.attempt(|writer| {
            writer.write_all(bytes)?;
            writer.write_all(b"\n")
        })
    }

    /// Writes `value` as one line of JSON.
    pub fn write_json(&mut self, value: &impl Serialize) -> Result<()> {
        self.attempt(|writer| {
            serde_json::to_writer(&mut *writer, value)?;
            writer.write_all(b"\n")
        })
    }

    pub fn flush(&mut self) -> Result<()> {
        self.attempt(Write::flush)
    }

    /// Flushes, and ends the archive if this is one. Nothing may be written afterwards.
    pub fn finish(&mut self) -> Result<()> {
        self.flush()?;
        self.attempt(|writer| writer.get_mut().write_end())
    }

    fn attempt(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Box<dyn Finish>>) -> io::Result<()>,
    ) -> Result<()> {
        if self.is_closed {
            return Ok(());
        }
        write(&mut self.writer).or_else(|error| {
            self.is_closed = self.is_standard && error.kind() == ErrorKind::BrokenPipe;
            if self.is_closed { Ok(()) } else { Err(CommandError::writing(&self.name, error)) }
        })
    }
}
