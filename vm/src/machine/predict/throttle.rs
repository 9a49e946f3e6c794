//! Pauses the predicted pass on records that it does not speed up.
//!
//! Gains and costs are estimated from counts, in about the instructions that they save or take. So the
//! choice is the same on every run and every machine.

use super::derive::Demands;
use super::tables::Then;

/// The cost of text that no edge predicted.
pub(super) const MISS: i64 = 200;
/// The cost of giving a value a tape of its own.
pub(super) const TAPE: i64 = 200;

/// The cost of giving up after `bytes`, which are then read again.
pub(super) fn giving_up(bytes: usize) -> i64 {
    200 + 3 * bytes as i64
}

/// The cost of looking through `bytes` for a tag.
pub(super) fn searching(bytes: usize) -> i64 {
    2 * bytes as i64
}

/// The gain on each value of a container, given how its `keys` are read. An array counts as a map.
pub(super) fn per_value(keys: Then, demands: &Demands) -> i64 {
    match keys {
        Then::VALUE => 55,
        Then::LOOKUP => 15,
        // With no loop, the machine would have skipped the value, or only looked at its kind.
        _ if demands.ops.is_empty() => -10,
        _ => 25,
    }
}

/// About how many bytes of text a node stands for.
pub(super) const NODE_BYTES: usize = 8;

/// The gain on a parsed value, of which `visited` values were read in place, and `taped` containers became `nodes`.
#[inline(always)]
pub(super) fn on_value(accepted: bool, visited: usize, taped: usize, nodes: usize) -> i64 {
    let gain = if accepted {
        100 + 50 * visited as i64
    } else {
        -giving_up(NODE_BYTES * (2 * visited + nodes))
    };
    gain - TAPE / 2 * taped as i64
}

/// What a trial may lose before the pass is paused.
const TRIAL: i64 = 48 << 10;
/// The most savings that are set against later losses.
const MOST_CREDIT: i64 = 128 << 10;
/// In bytes of records. Learning does not pay for fewer than the first pause.
const FIRST_PAUSE: usize = 16 << 10;
const SHORTEST_PAUSE: usize = 256 << 10;
const LONGEST_PAUSE: usize = 64 << 20;

pub(super) struct Throttle {
    credit: i64,
    /// How many more bytes go to the tape.
    pause: usize,
    next_pause: usize,
}

impl Default for Throttle {
    fn default() -> Self {
        Self { credit: TRIAL, pause: FIRST_PAUSE, next_pause: SHORTEST_PAUSE }
    }
}

impl Throttle {
    /// Whether to try a record of `bytes`.
    #[inline(always)]
    pub(super) fn allows(&mut self, bytes: usize) -> bool {
        self.pause = self.pause.saturating_sub(bytes);
        self.pause == 0
    }

    #[inline(always)]
    pub(super) fn record(&mut self, gain: i64) {
        self.credit += gain;
        if self.credit > MOST_CREDIT {
            self.credit = MOST_CREDIT;
            self.next_pause = SHORTEST_PAUSE;
        } else if self.credit < 0 {
            self.start_pause();
        }
    }

    /// A pause is many times what the trial lost, and doubles while trials fail.
    #[cold]
    fn start_pause(&mut self) {
        let overdrawn = usize::try_from(-self.credit).unwrap_or(usize::MAX);
        self.pause = self.next_pause.max(overdrawn.saturating_mul(64));
        self.next_pause = (self.next_pause * 2).min(LONGEST_PAUSE);
        self.credit = TRIAL;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of `count` records of 100 bytes are tried, if each has `gain`.
    fn tried(throttle: &mut Throttle, count: usize, gain: i64) -> usize {
        let mut try_one = || throttle.allows(100).then(|| throttle.record(gain)).is_some();
        (0..count).filter(|_| try_one()).count()
    }

    #[test]
    fn pauses_on_rejects_and_resumes_when_they_end() {
        let mut throttle = Throttle::default();
        assert!(tried(&mut throttle, 10_000, 550 - MISS) > 9_800);
        assert!(tried(&mut throttle, 100_000, -giving_up(100)) < 1_000);
        tried(&mut throttle, LONGEST_PAUSE / 100, 1);
        assert_eq!(tried(&mut throttle, 1_000, 1), 1_000);
    }
}
