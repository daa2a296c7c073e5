//! Linking: evaluates the constants, gives the lists their addresses, and checks what depends on
//! those values.

use aleph_rt::Image;

use super::{Value, Word, Zone};

/// The values and the starting state of a program.
#[derive(Clone, Debug, Default)]
pub struct Linked {
    /// By `ConstantId`.
    pub constants: Vec<Word>,
    /// Its variables, lists and files have the indices that they have in the program.
    pub image: Image,
}

impl Linked {
    pub fn value(&self, value: Value) -> Word {
        match value {
            Value::Number(number) => number,
            Value::Character(character) => character as Word,
            Value::Constant(constant) => self.constants[constant.index()],
        }
    }

    /// The least and greatest word of a zone; it is empty if the first is above the second.
    pub fn range(&self, zone: Zone) -> (Word, Word) {
        match zone {
            Zone::Single(value) => (self.value(value), self.value(value)),
            Zone::Range(low, high) => (
                low.map_or(Word::MIN, |low| self.value(low)),
                high.map_or(Word::MAX, |high| self.value(high)),
            ),
            Zone::List(list) => {
                let list = &self.image.lists[list.index()];
                (list.start, list.last)
            }
        }
    }
}
