//! Bounds what the parser holds. It gives no event for a `[` or `{` that may yet be a key, and queues
//! every token up to its end, so only its input can stop it.

use std::cell::Cell;

use saphyr_parser::{Event, Input, StrInput};

/// Counts a document's nodes, and the most tokens that were read for any one event.
#[derive(Default)]
pub(super) struct Meter {
    nodes: Cell<usize>,
    ahead: Cell<usize>,
    most_ahead: Cell<usize>,
}

impl Meter {
    pub(super) fn total(&self) -> usize {
        self.nodes.get() + self.most_ahead.get()
    }

    pub(super) fn count_event(&self, event: &Event<'_>) {
        let is_end = matches!(event, Event::SequenceEnd | Event::MappingEnd);
        self.nodes.update(|nodes| nodes + usize::from(!is_end));
        self.ahead.set(0);
    }

    fn count_token(&self) {
        self.ahead.update(|ahead| ahead + 1);
        self.most_ahead.update(|most| most.max(self.ahead.get()));
    }

    /// `text` as an input that stops the parser once the total is over `most`.
    pub(super) fn input<'t>(&'t self, text: &'t str, most: usize) -> impl Input {
        Metered { text: StrInput::new(text), meter: self, most }
    }
}

struct Metered<'t> {
    text: StrInput<'t>,
    meter: &'t Meter,
    most: usize,
}

impl Metered<'_> {
    fn admits_token(&self) -> bool {
        self.meter.count_token();
        self.meter.total() <= self.most
    }
}

impl Input for Metered<'_> {
    /// The parser asks for a byte-order mark once before each token, and nowhere else. Inside
    /// brackets, a mark is an error that stops it.
    fn next_char_is(&self, c: char) -> bool {
        (c == '\u{FEFF}' && !self.admits_token()) || self.text.next_char_is(c)
    }

    /// Reads one word of a directive. The parser keeps them all.
    fn fetch_while_is_yaml_non_space(&mut self, out: &mut String) -> usize {
        if !self.admits_token() {
            self.text = StrInput::new("");
        }
        self.text.fetch_while_is_yaml_non_space(out)
    }

    fn lookahead(&mut self, count: usize) {
        self.text.lookahead(count);
    }

    fn buflen(&self) -> usize {
        self.text.buflen()
    }

    fn bufmaxlen(&self) -> usize {
        self.text.bufmaxlen()
    }

    fn raw_read_ch(&mut self) -> char {
        self.text.raw_read_ch()
    }

    fn raw_read_non_breakz_ch(&mut self) -> Option<char> {
        self.text.raw_read_non_breakz_ch()
    }

    fn skip(&mut self) {
        self.text.skip();
    }

    fn skip_n(&mut self, count: usize) {
        self.text.skip_n(count);
    }

    fn peek(&self) -> char {
        self.text.peek()
    }

    fn peek_nth(&self, n: usize) -> char {
        self.text.peek_nth(n)
    }

    fn peek_opt(&self) -> Option<char> {
        self.text.peek_opt()
    }
}
