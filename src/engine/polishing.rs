//! When a stored program is [polished](crate::jit::Code::polish), and for how long.
//!
//! A first run must cost little more than one without a cache, and a second must be quick. But a
//! program that is run a third time will probably be run many more, so that run spends some of what
//! the entry saves it on better code. Later polishings gain less, and wait until the runs have lost
//! as much time as they may take.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A run that has compiled may add one of so many parts of that time to polish and store its code.
const SHARE_AT_ONCE: u32 = 25;
/// About what choosing the rules and writing the entry take of that.
const OVERHEAD: Duration = Duration::from_millis(5);
/// Much of a shorter polishing would go into decoding and analysing the program.
const SHORTEST: Duration = Duration::from_millis(10);

/// The time for polishing before the code of this compilation is stored, if there is any.
pub fn at_once(compiling: Duration) -> Option<Duration> {
    (compiling / SHARE_AT_ONCE).checked_sub(OVERHEAD).filter(|&time| time >= OVERHEAD / 4)
}

/// The next thorough polishing of an entry.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Polishing {
    pub time: Duration,
    /// What the runs must have lost in lukewarm code by then.
    loss: Duration,
}

impl Polishing {
    pub fn first(compiling: Duration) -> Self {
        let time = (compiling / 2).max(SHORTEST);
        Self { time, loss: time / 16 }
    }

    pub fn next(self) -> Self {
        let time = self.time.saturating_mul(2);
        Self { time, loss: time }
    }

    /// The present process is the last of `uses`, and what it has lost stands for the others.
    pub fn is_due(self, uses: u32, loss: impl FnOnce() -> Duration) -> bool {
        // Few of the runs that overlap see the same number, and where the entry cannot be written
        // the attempts grow ever rarer.
        uses >= 2 && uses.is_power_of_two() && loss().saturating_mul(uses) >= self.loss
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: Duration = Duration::from_millis(1);

    #[test]
    fn only_a_long_compilation_leaves_time_to_polish_at_once() {
        assert_eq!([100, 500].map(|time| at_once(time * MS)), [None, Some(15 * MS)]);
    }

    #[test]
    fn the_first_polishing_comes_early_and_the_next_when_it_has_been_paid_for() {
        let first = Polishing::first(128 * MS);
        let due_at = |it: Polishing, loss| (1..1000).find(|&uses| it.is_due(uses, || loss));
        assert_eq!(
            [100 * MS, MS, Duration::ZERO].map(|loss| due_at(first, loss)),
            [Some(2), Some(4), None]
        );
        assert_eq!(due_at(first.next(), MS), Some(128));
    }
}
