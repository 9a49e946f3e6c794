//! Frames a sequence of MessagePack or CBOR items.
//!
//! Nothing marks the start of an item. So after one whose length is unknown, all the rest is one
//! malformed record: no byte is lost, and no piece of a record can pass as one.

use tapeline_ir::binary::{Format, Progress, Skipper};

use super::{Content, Frame, Framer, FramingError, Options, Window};

/// An item that is over the depth limit is still framed, as long as that takes little memory.
const LEAST_DEPTH: usize = 1 << 20;

struct Items<F> {
    _format: F,
    skipper: Skipper,
    state: State,
    /// Where the open record starts.
    start: u64,
    at: u64,
    limit: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Framing,
    Lost,
    Finished { is_unclosed: bool },
}

pub(super) fn framer(format: impl Format + Send + 'static, options: &Options) -> Box<dyn Framer> {
    let skipper = Skipper::new(options.schema.limits().depth().saturating_add(LEAST_DEPTH));
    let limit = options.limit() as u64;
    Box::new(Items { _format: format, skipper, state: State::Framing, start: 0, at: 0, limit })
}

impl<F> Items<F> {
    fn close(&mut self, end: u64, content: Content) -> Frame {
        Frame { range: std::mem::replace(&mut self.start, end)..end, content }
    }

    /// Takes what is left at the `end` of the stream.
    fn finish(&mut self, end: u64) -> Option<Frame> {
        let (is_lost, left) = (self.state == State::Lost, end - self.start);
        // Over the size limit, the record's own error does not tell that it was cut off.
        self.state = State::Finished { is_unclosed: left > if is_lost { 0 } else { self.limit } };
        match left {
            0 => (end == 0).then(|| Frame::error(0, FramingError::Empty)),
            _ if is_lost => Some(self.close(end, Content::Malformed(FramingError::Unframed))),
            _ => Some(self.close(end, Content::Record)),
        }
    }
}

impl<F: Format + Send> Framer for Items<F> {
    fn next(&mut self, input: &Window<'_>) -> Option<Frame> {
        if self.state == State::Framing {
            let mut rest = input.from(self.at);
            let progress = self.skipper.skip::<F>(&mut rest);
            self.at = input.end() - rest.len() as u64;
            if progress == Progress::Lost {
                self.state = State::Lost;
            }
            if progress != Progress::Incomplete {
                return Some(self.close(self.at, Content::Record));
            }
        }
        let is_last = input.ended && !matches!(self.state, State::Finished { .. });
        is_last.then(|| self.finish(input.end()))?
    }

    fn pending(&self) -> u64 {
        self.start
    }

    fn is_unclosed(&self) -> bool {
        self.state == State::Finished { is_unclosed: true }
    }
}
