//! `uuid`: the text form of RFC 4122, of any version and variant.

const SHAPE: &[u8; 36] = b"xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";

/// Uses arithmetic rather than a table, with no early exit, so that it compiles to vector code.
pub(super) fn is_uuid(text: &str) -> bool {
    let Ok(bytes) = <&[u8; 36]>::try_from(text.as_bytes()) else { return false };
    bytes.iter().zip(SHAPE).fold(true, |all, (&byte, &shape)| {
        let is_hex = (byte.wrapping_sub(b'0') < 10) | ((byte | 0x20).wrapping_sub(b'a') < 6);
        all & ((is_hex & (shape != b'-')) | ((byte == b'-') & (shape == b'-')))
    })
}
