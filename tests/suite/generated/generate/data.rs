//! The globals and the lists of a program.

use super::Generator;
use crate::generated::feature::Feature;
use crate::generated::model::*;

/// How many reals lie in globals.
pub(super) const REAL_GLOBALS: usize = 2;
/// In a program with reals, the stack whose blocks are reals.
pub(super) const REAL_LIST: usize = 1;
/// In a program with loops over arrays, the long stacks without selectors.
pub(super) const ARRAYS: [usize; 2] = [0, 2];

impl Generator {
    pub(super) fn choose_globals(&mut self) -> Vec<Word> {
        self.globals = self.random.usize(2..6);
        let mut globals: Vec<_> = (0..self.globals).map(|_| self.number()).collect();
        globals.extend([0, 0]);
        if self.has(Feature::Reals) {
            globals.extend((0..REAL_GLOBALS).flat_map(|_| self.real_constant()));
        }
        globals
    }

    /// The number of the root's present round.
    pub(super) fn phase(&self) -> Operand {
        Operand::Global(self.globals)
    }

    /// A global that is always 0, although the root stores into it.
    pub(super) fn zero(&self) -> Operand {
        Operand::Global(self.globals + 1)
    }

    pub(super) fn real_global(&self, at: usize) -> [Operand; 2] {
        [2, 3].map(|half| Operand::Global(self.globals + 2 * at + half))
    }

    fn has_arrays(&self) -> bool {
        self.has(Feature::Arrays) || self.has(Feature::FixedWords)
    }

    pub(super) fn choose_lists(&mut self) {
        let fewest = if self.has_arrays() { 3 } else { 2 };
        self.texts = self.random.usize(fewest..5);
        self.lists = (0..self.texts).map(|at| self.new_list(at)).collect();
        let lists = self.string_lists();
        self.lists.extend(lists);
    }

    /// The first list is a stack without selectors.
    fn new_list(&mut self, at: usize) -> List {
        if self.has_arrays() && ARRAYS.contains(&at) {
            let words = (0..self.random.usize(90..100)).map(|_| self.number()).collect();
            return List::of_words(Some(self.pick(&[100, 400])), 1, words);
        }
        let holds_reals = at == REAL_LIST && self.has(Feature::Reals);
        let calibre = match at {
            _ if holds_reals => self.pick(&[2, 2, 4]),
            1 if self.has(Feature::Fields) => self.pick(&[2, 3, 5]),
            _ if at == 0 || self.aliases_stacks => 1,
            _ => self.pick(&[1, 1, 2, 3]),
        };
        let is_stack = at == 0 || holds_reals || self.aliases_stacks || self.chance(70);
        let length = calibre * self.pick(&[usize::from(!is_stack), 3, 8, 9, 16, 17, 24]);
        let words: Vec<_> = match holds_reals {
            true => (0..length / 2).flat_map(|_| self.real_constant()).collect(),
            false => (0..length).map(|_| self.number()).collect(),
        };
        let room = is_stack.then(|| length + calibre * self.pick(&[4, 40, 300, 5000]));
        List::of_words(room, calibre, words)
    }
}
