//! The lists into which the pointers of a datafile may point, and how far each has moved since the
//! file was written.

use crate::Word;

/// Addresses are divided into so many regions, each of which seldom meets more than one list.
const REGIONS: usize = 256;

#[derive(Clone, Copy)]
pub struct Move {
    /// The first and last address of the list, as the writer had them.
    pub start: Word,
    pub last: Word,
    /// What to add to get the reader's address.
    pub distance: Word,
}

pub struct Moves {
    /// There are fewer than 255.
    moves: Vec<Move>,
    /// By region: the moves before this one lie wholly outside it.
    first: [u8; REGIONS],
}

/// A higher address never has a lower region.
#[inline]
fn region(address: Word) -> usize {
    (address.abs_diff(Word::MIN) >> (Word::BITS - REGIONS.ilog2())) as usize
}

impl Moves {
    pub fn new(moves: Vec<Move>) -> Self {
        let mut first = [moves.len() as u8; REGIONS];
        for (at, list) in moves.iter().enumerate().rev().filter(|(_, it)| it.start <= it.last) {
            first[region(list.start)..=region(list.last)].fill(at as u8);
        }
        Self { moves, first }
    }

    /// The pointer as the reader gets it; nothing if it lies in no list.
    #[inline]
    pub fn apply(&self, pointer: Word) -> Option<Word> {
        let mut near = self.moves.get(self.first[region(pointer)].into()..)?.iter();
        let found = near.find(|list| (list.start..=list.last).contains(&pointer))?;
        Some(pointer.wrapping_add(found.distance))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_list_that_holds_a_pointer_counts_whatever_the_table() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut word = move || random.i32(..) >> random.u32(..Word::BITS);
        for count in 0..32 {
            let all = (0..count).map(|distance| Move { start: word(), last: word(), distance });
            let all = Vec::from_iter(all);
            let moves = Moves::new(all.clone());
            let ends = all.iter().flat_map(|list| [list.start, list.last]);
            for pointer in ends.flat_map(|end| [-1, 0, 1].map(|step| end.wrapping_add(step))) {
                let found = all.iter().find(|list| (list.start..=list.last).contains(&pointer));
                let moved = found.map(|list| pointer.wrapping_add(list.distance));
                assert_eq!(moves.apply(pointer), moved);
            }
        }
    }
}
