//! Hands out the addresses that no list of a session has.

use aleph_rt::layout::LOWEST_ADDRESS;
use aleph_rt::{Space, Word};

/// The last addresses go to no declared list, so that the strings of a body always find room.
const KEPT_FOR_STRINGS: Word = 1 << 18;

/// The addresses of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plot {
    pub start: Word,
    pub last: Word,
    /// No other list lies up to here.
    pub reserved: Word,
}

#[derive(Clone)]
pub struct FreeAddresses {
    /// In order: the first address of each gap between lists, and the one after its last.
    gaps: Vec<(Word, Word)>,
    end: Word,
    end_for_declared_lists: Word,
}

impl FreeAddresses {
    pub fn new(space: Space) -> Self {
        let end = space.lists_end;
        Self {
            gaps: vec![(LOWEST_ADDRESS, end)],
            end,
            end_for_declared_lists: end - KEPT_FOR_STRINGS.min((end - LOWEST_ADDRESS) / 16),
        }
    }

    fn width(&self, (start, end): (Word, Word), is_for_strings: bool) -> Word {
        let end = if is_for_strings { end } else { end.min(self.end_for_declared_lists) };
        (end - start).max(0)
    }

    /// How many addresses declared lists can still get: in all, and in one piece.
    pub fn measure(&self) -> (Word, Word) {
        let widths = self.gaps.iter().map(|&gap| self.width(gap, false));
        (widths.clone().sum(), widths.max().unwrap_or(0))
    }

    /// The lowest plot of `size` addresses that has `margin` more above it.
    pub fn take(&mut self, size: Word, margin: Word, is_for_strings: bool) -> Option<Plot> {
        let wanted = size.checked_add(margin)?;
        let gap = self.gaps.iter().position(|&gap| self.width(gap, is_for_strings) >= wanted)?;
        let start = self.gaps[gap].0;
        self.gaps[gap].0 += wanted;
        if self.gaps[gap].0 == self.gaps[gap].1 {
            self.gaps.remove(gap);
        }
        Some(Plot { start, last: start + size - 1, reserved: start + wanted - 1 })
    }

    /// Frees a plot that was taken. That of the arguments lies outside, and is ignored.
    pub fn give_back(&mut self, plot: Plot) {
        if plot.start >= self.end {
            return;
        }
        let (start, end) = (plot.start, plot.reserved + 1);
        let touching = self.gaps.partition_point(|gap| gap.1 < start)
            ..self.gaps.partition_point(|gap| gap.0 <= end);
        let gaps = self.gaps[touching.clone()].iter();
        let joined = gaps.fold((start, end), |all, gap| (all.0.min(gap.0), all.1.max(gap.1)));
        self.gaps.splice(touching, [joined]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_find_room_when_declared_lists_have_taken_all_they_can() {
        let mut free = FreeAddresses::new(Space::default());
        let (total, widest) = free.measure();
        let all = free.take(widest - 1, 1, false).unwrap();
        assert_eq!((total, all.start, free.take(1, 1, false)), (widest, LOWEST_ADDRESS, None));
        assert_eq!(free.take(1000, 1, true).map(|plot| plot.start), Some(all.reserved + 1));
    }

    #[test]
    fn plots_that_are_given_back_join_their_neighbours() {
        let mut free = FreeAddresses::new(Space::default());
        let at_first = free.gaps.clone();
        let plots = [10, 20, 30].map(|size| free.take(size, 1, false).unwrap());
        free.give_back(plots[0]);
        assert_eq!(free.clone().take(10, 1, false), Some(plots[0]));
        free.give_back(plots[2]);
        assert_eq!(free.gaps.len(), 2);
        free.give_back(plots[1]);
        assert_eq!(free.gaps, at_first);
    }
}
