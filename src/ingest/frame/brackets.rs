//! Finds the end of an array, object or string by counting brackets outside strings, 64 bytes at a time.

use tapeline_ir::syntax::last_non_blank;

use super::Window;
use super::gap::{After, Gap};
use super::lanes::{BLOCK, Lanes};

/// The state of the scan of one value.
pub(super) struct Brackets {
    /// Open brackets. There are none if the value is a string.
    pub(super) depth: u64,
    /// The last byte that is neither blank nor in a comment, as of the last [`Stop`] but `Closed`.
    pub(super) last: u8,
    in_string: bool,
    /// Whether the next byte follows a backslash.
    escaped: bool,
    at_line_start: bool,
    on_first_line: bool,
    gap: Gap,
    in_gap: bool,
}

pub(super) enum Stop {
    /// After the value.
    Closed,
    /// After a line break in a string, which is taken to have ended there.
    BrokenString,
    /// At the start of the value's second line.
    SecondLine,
    /// At a `{` or `[` that starts a later line.
    Opener,
    /// At the end of the stream.
    CutOff,
}

/// What ends a run of blocks.
enum Hit {
    Stop(Stop),
    Slash,
}

impl Brackets {
    /// The state after `first`, which is `{`, `[` or `"`.
    #[inline]
    pub(super) fn after(first: u8, gap: Gap) -> Self {
        Self {
            depth: u64::from(first != b'"'),
            last: first,
            in_string: first == b'"',
            escaped: false,
            at_line_start: false,
            on_first_line: true,
            gap,
            in_gap: false,
        }
    }

    /// Moves `at` to the next stop. `None` means that it takes more input.
    #[inline]
    pub(super) fn run(&mut self, input: &Window<'_>, at: &mut u64) -> Option<Stop> {
        loop {
            if self.in_gap {
                self.skip_comments(input, at)?;
            }
            let text = input.from(*at);
            let (length, hit) = self.scan(text);
            *at += length as u64;
            if let Some(Hit::Stop(Stop::Closed)) = hit {
                return Some(Stop::Closed);
            }
            self.last = last_non_blank(&text[..length]).unwrap_or(self.last);
            let Some(hit) = hit else { return input.ended.then_some(Stop::CutOff) };
            (self.in_string, self.escaped) = (false, false);
            self.at_line_start = matches!(hit, Hit::Stop(Stop::BrokenString));
            match hit {
                Hit::Slash => self.in_gap = true,
                Hit::Stop(stop) => {
                    // However the string was cut, it is a value, which nothing may follow without a comma.
                    self.last = if self.at_line_start { b'"' } else { self.last };
                    return Some(stop);
                }
            }
        }
    }

    fn skip_comments(&mut self, input: &Window<'_>, at: &mut u64) -> Option<()> {
        if let After::Byte(b'/') = self.gap.skip(input, at)? {
            *at += 1;
        }
        self.in_gap = false;
        self.at_line_start = input.follows_newline(*at);
        Some(())
    }

    /// How much of `text` comes before the first hit.
    #[inline]
    fn scan(&mut self, text: &[u8]) -> (usize, Option<Hit>) {
        let mut padded;
        let mut done = 0;
        while done < text.len() {
            let rest = &text[done..];
            let (block, length) = match rest.first_chunk() {
                Some(block) => (block, BLOCK),
                None => {
                    padded = [b' '; BLOCK];
                    padded[..rest.len()].copy_from_slice(rest);
                    (&padded, rest.len())
                }
            };
            if let Some((index, hit)) = self.block(block, length) {
                return (done + index as usize, Some(hit));
            }
            done += length;
        }
        (done, None)
    }

    /// Goes through the first `length` bytes of `block`. Each mask has a bit for each byte.
    #[inline(always)]
    fn block(&mut self, block: &[u8; BLOCK], length: usize) -> Option<(u32, Hit)> {
        let lanes = Lanes::new(block);
        let last_bit = |mask: u64| mask >> (length - 1) & 1 == 1;
        let (escaped, escapes) = escaped_bytes(lanes.equal(b'\\'), self.escaped);
        let quotes = lanes.equal(b'"') & !escaped;
        let inside = prefix_xor(quotes) ^ u64::from(self.in_string).wrapping_neg();
        // `[` and `]` differ from `{` and `}` in this bit only.
        let folded = lanes.with_bits(0x20);
        let (openers, closers) = (folded.equal(b'{') & !inside, folded.equal(b'}') & !inside);
        let newlines = lanes.equal(b'\n');

        let line_starts =
            (newlines << 1 | u64::from(self.at_line_start)) & u64::MAX >> (BLOCK - length);
        let lines = if self.on_first_line { line_starts } else { line_starts & openers };
        let slashes = if self.gap.allows_comments { lanes.equal(b'/') & !inside } else { 0 };
        let closing_quotes = if self.depth == 0 { quotes } else { 0 };
        let hits = lines | newlines & inside | slashes | closing_quotes;

        let mut brackets = (openers | closers) & hits.wrapping_sub(1) & !hits;
        while brackets != 0 {
            let index = brackets.trailing_zeros();
            self.depth = self.depth + 2 * (openers >> index & 1) - 1;
            if self.depth == 0 {
                return Some((index + 1, Hit::Stop(Stop::Closed)));
            }
            brackets &= brackets - 1;
        }
        if hits != 0 {
            let index = hits.trailing_zeros();
            return Some(self.hit(index, block[index as usize], lines >> index & 1 == 1));
        }
        (self.in_string, self.escaped) = (last_bit(inside), last_bit(escapes));
        self.at_line_start = last_bit(newlines);
        None
    }

    fn hit(&mut self, index: u32, byte: u8, starts_line: bool) -> (u32, Hit) {
        match byte {
            _ if starts_line && std::mem::take(&mut self.on_first_line) => {
                (index, Hit::Stop(Stop::SecondLine))
            }
            _ if starts_line => (index, Hit::Stop(Stop::Opener)),
            b'/' => (index, Hit::Slash),
            b'"' => (index + 1, Hit::Stop(Stop::Closed)),
            _ => (index + 1, Hit::Stop(Stop::BrokenString)),
        }
    }
}

/// The bytes that follow a backslash which is not itself escaped, and those backslashes.
#[inline(always)]
fn escaped_bytes(backslashes: u64, first_is_escaped: bool) -> (u64, u64) {
    let mut escapes = 0;
    let mut rest = backslashes & !u64::from(first_is_escaped);
    while rest != 0 {
        let lowest = rest & rest.wrapping_neg();
        escapes |= lowest;
        rest &= !(lowest | lowest << 1);
    }
    (escapes << 1 | u64::from(first_is_escaped), escapes)
}

/// Sets each bit that has an odd number of set bits at or below it.
#[inline(always)]
fn prefix_xor(bits: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].iter().fold(bits, |bits, shift| bits ^ bits << shift)
}
