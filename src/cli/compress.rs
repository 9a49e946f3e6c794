//! Compresses an output file whose name asks for it.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

/// A writer that may have an end to write, as an archive has.
pub trait Finish: Write {
    /// Nothing may be written after this.
    fn write_end(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Finish for File {}
impl Finish for io::Stdout {}
impl Finish for io::Stderr {}

impl Finish for GzEncoder<File> {
    fn write_end(&mut self) -> io::Result<()> {
        self.try_finish()
    }
}

impl Finish for zstd::Encoder<'static, File> {
    fn write_end(&mut self) -> io::Result<()> {
        self.do_finish()
    }
}

/// Writes to `file`, through gzip or zstd if its `name` has their ending.
pub fn compressed(name: &Path, file: File) -> io::Result<Box<dyn Finish>> {
    let ending = name.extension().unwrap_or_default().to_ascii_lowercase();
    Ok(match ending.to_str() {
        Some("gz" | "gzip") => Box::new(GzEncoder::new(file, Compression::default())),
        Some("zst" | "zstd") => {
            let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
            encoder.include_checksum(true)?;
            Box::new(encoder)
        }
        _ => Box::new(file),
    })
}
