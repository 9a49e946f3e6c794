//! Pauses the predicted pass on records that it does not speed up.
//!
//! Gains and costs are estimated from counts, in units of what one well-predicted byte saves over the
//! tape. So the choice is the same on every run and every machine.

/// The cost of a key that no edge predicted.
pub(super) const MISS: usize = 48;
/// The cost of a value that goes to the tape, beside its bytes, which save nothing.
pub(super) const TAPE: usize = 48;

/// The cost of giving up after `bytes`, which are then read again.
pub(super) fn giving_up(bytes: usize) -> usize {
    64 + bytes * 3 / 2
}

/// What a trial may lose before the pass is paused.
const TRIAL: i64 = 8 << 10;
/// The most savings that are set against later losses.
const MOST_CREDIT: i64 = 64 << 10;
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
    pub(super) fn record(&mut self, gain: usize, cost: usize) {
        self.credit += gain as i64 - cost as i64;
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

    /// How many of `count` records of 100 bytes are tried, if each has `gain` and `cost`.
    fn tried(throttle: &mut Throttle, count: usize, gain: usize, cost: usize) -> usize {
        let mut try_one = || throttle.allows(100).then(|| throttle.record(gain, cost)).is_some();
        (0..count).filter(|_| try_one()).count()
    }

    #[test]
    fn pauses_on_rejects_and_resumes_when_they_end() {
        let mut throttle = Throttle::default();
        assert!(tried(&mut throttle, 10_000, 100, MISS) > 9_800);
        assert!(tried(&mut throttle, 100_000, 0, giving_up(100)) < 1_000);
        tried(&mut throttle, LONGEST_PAUSE / 100, 100, 0);
        assert_eq!(tried(&mut throttle, 1_000, 100, 0), 1_000);
    }
}
