//! Skips the white space and comments between tokens.

use memchr::{memchr, memmem};
use tapeline_ir::syntax::is_blank;

use super::Window;

#[derive(Clone, Copy)]
pub(super) struct Gap {
    pub(super) allows_comments: bool,
    inside: Option<Comment>,
}

#[derive(Clone, Copy)]
enum Comment {
    Line,
    Block,
}

/// What stands after a gap.
pub(super) enum After {
    Byte(u8),
    End,
    /// The end, inside a `/*` comment.
    OpenComment,
}

impl Gap {
    pub(super) fn new(allows_comments: bool) -> Self {
        Self { allows_comments, inside: None }
    }

    /// Moves `at` past the gap. `None` means that it takes more input to tell.
    #[inline]
    pub(super) fn skip(&mut self, input: &Window<'_>, at: &mut u64) -> Option<After> {
        loop {
            if let Some(comment) = self.inside {
                if !comment.skip(input, at) && !input.ended {
                    return None;
                }
                self.inside = None;
                if let Comment::Block = comment {
                    if !input.from(*at).starts_with(b"*/") {
                        *at = input.end();
                        return Some(After::OpenComment);
                    }
                    *at += 2;
                }
            }
            input.seek(at, |text| text.iter().position(|&byte| !is_blank(byte)));
            self.inside = Some(match input.from(*at) {
                [] => return input.ended.then_some(After::End),
                [b'/'] if self.allows_comments && !input.ended => return None,
                [b'/', b'/', ..] if self.allows_comments => Comment::Line,
                [b'/', b'*', ..] if self.allows_comments => Comment::Block,
                &[byte, ..] => return Some(After::Byte(byte)),
            });
            *at += 2;
        }
    }
}

impl Comment {
    /// Moves `at` to what closes the comment, or as near to the end as is safe, and says which.
    fn skip(self, input: &Window<'_>, at: &mut u64) -> bool {
        let Comment::Block = self else { return input.seek(at, |text| memchr(b'\n', text)) };
        let from = *at;
        let closed = input.seek(at, |text| memmem::find(text, b"*/"));
        // The last byte may be half of the closer.
        *at -= u64::from(!closed && *at > from);
        closed
    }
}
