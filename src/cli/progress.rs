//! A progress bar on standard error, for work that takes a while.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use console::Term;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::cli::terminal;

const FIRST_DRAW: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);

/// Counts bytes as they are read, perhaps on another thread.
#[derive(Clone, Default)]
pub struct ByteCounter(Arc<AtomicU64>);

impl ByteCounter {
    pub fn bytes(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    pub fn watch<R: Read>(&self, reader: R) -> Counted<R> {
        Counted { reader, counter: self.clone() }
    }
}

pub struct Counted<R> {
    reader: R,
    counter: ByteCounter,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.counter.0.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

pub struct Progress {
    /// The size of all inputs as stored, unless one is a pipe.
    total: Option<u64>,
    next_draw: Instant,
    shown: Option<ProgressBar>,
}

impl Progress {
    pub fn new(total: Option<u64>) -> Self {
        Self { total, next_draw: Instant::now() + FIRST_DRAW, shown: None }
    }

    /// Draws the bar at `bytes`, if it is time to.
    pub fn update(&mut self, bytes: u64, message: impl FnOnce() -> String) {
        let now = Instant::now();
        if now < self.next_draw {
            return;
        }
        self.next_draw = now + REDRAW;
        let bar = self.shown.get_or_insert_with(|| new_bar(self.total, bytes));
        bar.set_position(bytes);
        bar.set_message(message());
    }

    /// Takes the bar off the screen until its next update, to make way for other text.
    pub fn hide(&mut self) {
        if let Some(bar) = self.shown.take() {
            bar.finish_and_clear();
        }
    }
}

fn new_bar(total: Option<u64>, bytes: u64) -> ProgressBar {
    // The bar gives way to the words, which are cut at the terminal's edge.
    let columns = terminal::columns(&Term::stderr()).unwrap_or(usize::MAX);
    let template = match (total, columns.saturating_sub(56).min(24)) {
        (Some(_), ..4) => "{percent:>3}%, {wide_msg}".into(),
        (Some(_), bar) => {
            format!("{{bar:{bar}}} {{percent:>3}}% of {{decimal_total_bytes}}, {{wide_msg}}")
        }
        (None, _) => "{decimal_bytes}, {wide_msg}".into(),
    };
    ProgressBar::with_draw_target(total, ProgressDrawTarget::stderr())
        .with_style(ProgressStyle::with_template(&template).expect("the template is well-formed"))
        .with_position(bytes)
}
