//! Bounds the YAML parser's memory.
//!
//! The parser emits no event for a `[` or `{` that may turn out to be a key, and queues every token
//! up to its end. So the bound is applied in its input, which counts the tokens as they are read.

use std::cell::Cell;

use saphyr_parser::{Event, Input, StrInput};

use crate::budget::Budget;

/// Charges a budget for each node, and for the most tokens that were read for any one event.
pub(super) struct Meter {
    budget: Cell<Budget>,
    ahead: Cell<usize>,
    most_ahead: Cell<usize>,
}

impl Meter {
    pub(super) fn new(budget: Budget) -> Self {
        Self { budget: budget.into(), ahead: 0.into(), most_ahead: 0.into() }
    }

    /// Takes `nodes` from the budget, and says whether it has been enough so far.
    pub(super) fn spend(&self, nodes: usize) -> bool {
        let mut budget = self.budget.get();
        let is_enough = budget.spend(nodes).is_ok();
        self.budget.set(budget);
        is_enough
    }

    pub(super) fn count_event(&self, event: &Event<'_>) {
        self.spend(usize::from(!matches!(event, Event::SequenceEnd | Event::MappingEnd)));
        self.ahead.set(0);
    }

    fn admits_token(&self) -> bool {
        self.ahead.update(|ahead| ahead + 1);
        let before = self.most_ahead.replace(self.most_ahead.get().max(self.ahead.get()));
        self.spend(self.most_ahead.get() - before)
    }

    /// `text` as an input that stops the parser once the budget is spent.
    pub(super) fn input<'t>(&'t self, text: &'t str) -> impl Input {
        Metered { text: StrInput::new(text), meter: self }
    }
}

struct Metered<'t> {
    text: StrInput<'t>,
    meter: &'t Meter,
}

impl Input for Metered<'_> {
    /// The parser asks for a byte-order mark once before each token, and nowhere else. Inside
    /// brackets, a mark is an error that stops it.
    fn next_char_is(&self, c: char) -> bool {
        (c == '\u{FEFF}' && !self.meter.admits_token()) || self.text.next_char_is(c)
    }

    /// Reads one word of a directive. The parser keeps them all.
    fn fetch_while_is_yaml_non_space(&mut self, out: &mut String) -> usize {
        if !self.meter.admits_token() {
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
