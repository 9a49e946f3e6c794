//! Recognizes compressed input by its first bytes, and decompresses it.

use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::iter::once;
use std::ops::RangeInclusive;

use flate2::bufread::GzDecoder;

pub type Reader = Box<dyn Read + Send>;

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Zstd,
    Unsupported(&'static str),
}

/// What follows the first bytes of a signature: one byte of a range, then fixed bytes.
type Rest = (RangeInclusive<u8>, &'static [u8]);

/// The bytes that a format starts with.
struct Signature(&'static [u8], Option<Rest>);

const SIGNATURES: &[(Signature, Compression)] = &[
    (Signature(b"\x1f\x8b", None), Compression::Gzip),
    (Signature(b"\x28\xb5\x2f\xfd", None), Compression::Zstd),
    // A skippable frame, such as pzstd starts with.
    (Signature(b"", Some((0x50..=0x5f, b"\x2a\x4d\x18"))), Compression::Zstd),
    // The level, then the mark of a block or, in an empty archive, of the end.
    (Signature(b"BZh", Some((b'1'..=b'9', b"1AY&SY"))), Compression::Unsupported("bzip2")),
    (Signature(b"BZh", Some((b'1'..=b'9', b"\x17rE8P\x90"))), Compression::Unsupported("bzip2")),
    (Signature(b"\xfd7zXZ\0", None), Compression::Unsupported("xz")),
    (Signature(b"\x04\x22\x4d\x18", None), Compression::Unsupported("lz4")),
    (Signature(b"PK\x03\x04", None), Compression::Unsupported("zip")),
];

impl Signature {
    /// Whether `head` starts with it, or `None` if that takes more bytes to tell.
    fn starts(&self, head: &[u8]) -> Option<bool> {
        let exactly = |bytes: &'static [u8]| bytes.iter().map(|&byte| byte..=byte);
        let rest = self.1.iter().flat_map(|(one, end)| once(one.clone()).chain(exactly(end)));
        for (index, allowed) in exactly(self.0).chain(rest).enumerate() {
            if !allowed.contains(head.get(index)?) {
                return Some(false);
            }
        }
        Some(true)
    }
}

const BUFFER: usize = 128 << 10;

/// The content of `source`, unpacked if it is gzip or zstd.
pub fn decompressed(mut source: impl Read + Send + 'static) -> io::Result<Reader> {
    let head = read_head(&mut source)?;
    let compression =
        SIGNATURES.iter().find(|(signature, _)| signature.starts(&head) == Some(true));
    if is_workbook(&head) {
        return Err(io::Error::other(
            "it is an Excel workbook or another office document; convert its rows to JSON Lines first",
        ));
    }
    let whole = Cursor::new(head).chain(source);
    let buffered = |whole| BufReader::with_capacity(BUFFER, whole);
    Ok(match compression.map(|&(_, compression)| compression) {
        None => Box::new(whole),
        Some(Compression::Gzip) => Box::new(Decompressor {
            format: "gzip",
            decoder: GzipMembers(Some(GzDecoder::new(buffered(whole)))),
        }),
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

/// Whether `head` starts a zip archive with the parts of an office document, which unpacking would not help.
fn is_workbook(head: &[u8]) -> bool {
    let parts =
        ["[Content_Types].xml", "_rels/.rels", "docProps/", "xl/work", "vnd.oasis.opendocument"];
    head.starts_with(b"PK\x03\x04")
        && parts.iter().any(|part| memchr::memmem::find(head, part.as_bytes()).is_some())
}

/// Reads on only while the bytes so far could become a signature, so a short first record on a slow
/// pipe is not held back.
fn read_head(source: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    let mut block = [0; 4096];
    while SIGNATURES.iter().any(|(signature, _)| signature.starts(&head).is_none()) {
        match source.read(&mut block) {
            Ok(0) => break,
            Ok(count) => head.extend_from_slice(&block[..count]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(head)
}

/// The members of a gzip file, with the one that is being read. Unlike flate2's `MultiGzDecoder`,
/// it accepts zeros after the last, with which tapes and block devices pad a file.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let is_last = is_at_end(member.get_mut())?;
            let rest = self.0.take().filter(|_| !is_last).map(GzDecoder::into_inner);
            self.0 = rest.map(GzDecoder::new);
        }
        Ok(0)
    }
}

/// Whether nothing but padding is left. Fails if data follows it, which `gzip` would pass over.
fn is_at_end(rest: &mut impl BufRead) -> io::Result<bool> {
    if rest.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
        return Ok(false);
    }
    match rest.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()? {
        Some(_) => Err(io::Error::other("more follows the zeros at its end")),
        None => Ok(true),
    }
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
