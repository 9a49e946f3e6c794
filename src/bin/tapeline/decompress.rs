//! Recognizes compressed input by its first bytes, and decompresses it.

use std::io::{self, BufReader, Cursor, ErrorKind, Read};

use flate2::bufread::MultiGzDecoder;

pub type Reader = Box<dyn Read + Send>;

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Zstd,
    Unsupported(&'static str),
}

const SIGNATURES: &[(&[u8], Compression)] = &[
    (b"\x1f\x8b", Compression::Gzip),
    (b"\x28\xb5\x2f\xfd", Compression::Zstd),
    // The skippable frame that pzstd starts with.
    (b"\x50\x2a\x4d\x18", Compression::Zstd),
    (b"BZh91AY&SY", Compression::Unsupported("bzip2")),
    (b"\xfd7zXZ\0", Compression::Unsupported("xz")),
    (b"\x04\x22\x4d\x18", Compression::Unsupported("lz4")),
    (b"PK\x03\x04", Compression::Unsupported("zip")),
];

const BUFFER: usize = 128 << 10;

/// The content of `source`, unpacked if it is gzip or zstd.
pub fn decompressed(mut source: impl Read + Send + 'static) -> io::Result<Reader> {
    let head = read_head(&mut source)?;
    let compression = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature));
    let whole = Cursor::new(head).chain(source);
    let buffered = |whole| BufReader::with_capacity(BUFFER, whole);
    Ok(match compression.map(|&(_, compression)| compression) {
        None => Box::new(whole),
        Some(Compression::Gzip) => {
            Box::new(Decompressor { format: "gzip", decoder: MultiGzDecoder::new(buffered(whole)) })
        }
        Some(Compression::Zstd) => Box::new(Decompressor {
            format: "zstd",
            decoder: zstd::Decoder::with_buffer(buffered(whole))?,
        }),
        Some(Compression::Unsupported(format)) => {
            return Err(io::Error::other(format!(
                "it is packed with {format}, and only gzip and zstd are read; unpack it first"
            )));
        }
    })
}

/// Reads on only while the bytes so far could become a signature, so a short first record on a slow
/// pipe is not held back.
fn read_head(source: &mut impl Read) -> io::Result<Vec<u8>> {
    let undecided = |head: &[u8]| {
        SIGNATURES
            .iter()
            .any(|(signature, _)| signature.len() > head.len() && signature.starts_with(head))
    };
    let mut head = Vec::new();
    let mut block = [0; 4096];
    while undecided(&head) {
        match source.read(&mut block) {
            Ok(0) => break,
            Ok(count) => head.extend_from_slice(&block[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(head)
}

/// A decoder whose errors say what is wrong with the archive.
struct Decompressor<D> {
    format: &'static str,
    decoder: D,
}

impl<D: Read> Read for Decompressor<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let format = self.format;
        self.decoder.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            ErrorKind::UnexpectedEof => io::Error::other(format!("the {format} data is cut off")),
            // The library's default bound, which it gives no typed error for.
            _ if error.to_string().contains("requires too much memory") => io::Error::other(
                "the zstd data is over the window limit of 128 MiB; unpack it first, with `zstd -d --long=31`",
            ),
            _ => io::Error::other(format!("the {format} data cannot be unpacked: {error}")),
        })
    }
}
