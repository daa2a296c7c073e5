//! The sorts of value that a word may hold, and what arithmetic makes of them.

use crate::check::ItemId;
use crate::lang::Word;

/// A set of the sorts below.
pub type Sorts = u16;

pub const ZERO: Sorts = 1;
/// A number in the text that is the code of no usual character.
pub const SMALL: Sorts = 1 << 1;
/// A number in the text that is the code of a tab, a line end or an escape.
pub const CONTROL: Sorts = 1 << 2;
/// A larger number, or one computed from such: it may be meant as the code of a character.
pub const LARGE: Sorts = 1 << 3;
/// A number that was read, or computed from small ones.
pub const COUNT: Sorts = 1 << 4;
/// `>>s` less `<<s`.
pub const GAP: Sorts = 1 << 5;
/// The length of a list whose blocks have several words.
pub const WORDS: Sorts = 1 << 6;
/// A character in the text.
pub const LETTER: Sorts = 1 << 7;
/// A character that was read.
pub const READ: Sorts = 1 << 8;
/// A sum or product of characters that were read.
pub const CODES: Sorts = 1 << 9;
pub const ADDRESS: Sorts = 1 << 10;
/// The address of a string.
pub const STRING: Sorts = 1 << 11;
const OTHER: Sorts = 1 << 12;

/// The numbers in which no code of a character has had a part.
pub const PLAIN: Sorts = ZERO | SMALL | CONTROL | COUNT | GAP | WORDS;
pub const NUMBER: Sorts = PLAIN | LARGE;
const OF_A_LIST: Sorts = ADDRESS | STRING | WORDS;

/// What a word may hold; nothing, as long as no value has reached it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Content {
    sorts: Sorts,
    /// The list that its addresses or lengths belong to, if that is one known list.
    pub list: Option<ItemId>,
}

impl Content {
    pub const OTHER: Self = Self::of(OTHER);

    pub const fn of(sorts: Sorts) -> Self {
        Self { sorts, list: None }
    }

    pub fn in_list(sorts: Sorts, list: Option<ItemId>) -> Self {
        Self { sorts, list }
    }

    pub fn number(number: Word) -> Self {
        Self::of(match number {
            0 => ZERO,
            9 | 10 | 13 | 27 => CONTROL,
            1..32 => SMALL,
            -1000..=100_000 => LARGE,
            _ => OTHER,
        })
    }

    pub fn has(self, sorts: Sorts) -> bool {
        self.sorts & sorts != 0
    }

    /// Whether it holds something, and nothing but these sorts.
    pub fn is(self, sorts: Sorts) -> bool {
        self.has(sorts) && !self.has(!sorts)
    }

    /// Like [`Self::is`], but it may also be 0, which variables start with.
    pub fn is_or_zero(self, sorts: Sorts) -> bool {
        self.has(sorts & !ZERO) && self.is(sorts | ZERO)
    }

    /// Tells whether it has grown.
    pub fn absorb(&mut self, other: Self) -> bool {
        let list = match (self.has(OF_A_LIST), other.has(OF_A_LIST)) {
            (false, _) => other.list,
            (true, true) if self.list != other.list => None,
            (true, _) => self.list,
        };
        let grown = Self { sorts: self.sorts | other.sorts, list };
        std::mem::replace(self, grown) != grown
    }

    fn each(self) -> impl Iterator<Item = Sorts> {
        let rest = |sorts: &Sorts| Some(sorts & (sorts - 1)).filter(|&rest| rest != 0);
        let first = Some(self.sorts).filter(|&sorts| sorts != 0);
        std::iter::successors(first, rest).map(|sorts| 1 << sorts.trailing_zeros())
    }

    /// All that an operation can make of a sort of each.
    pub fn combine(mut self, other: Self, operation: fn(Sorts, Sorts) -> Sorts) -> Self {
        let pairs = self.each().flat_map(|left| other.each().map(move |right| (left, right)));
        let sorts = pairs.fold(0, |sorts, (left, right)| sorts | operation(left, right));
        self.absorb(other);
        Self { sorts, list: self.list.filter(|_| sorts & OF_A_LIST != 0) }
    }

    /// After a step to the next number or block.
    pub fn stepped(self) -> Self {
        self.combine(Self::of(SMALL), |own, step| match own {
            STRING => ADDRESS,
            _ => sum(own, step),
        })
    }

    /// As a word of a list that is changed in place. An interpreter computes even its characters there by counting.
    pub fn in_memory(self) -> Self {
        Self { sorts: self.sorts | if self.has(COUNT) { LARGE } else { 0 }, ..self }
    }
}

fn within(sorts: Sorts, allowed: Sorts) -> bool {
    sorts & !allowed == 0
}

pub fn quotient(left: Sorts, right: Sorts) -> Sorts {
    match left | right {
        both if within(both, PLAIN) => COUNT,
        both if within(both, NUMBER) => LARGE,
        _ => OTHER,
    }
}

pub fn remainder(left: Sorts, right: Sorts) -> Sorts {
    if within(right, SMALL | CONTROL) { COUNT } else { quotient(left, right) }
}

pub fn product(left: Sorts, right: Sorts) -> Sorts {
    match left | right {
        _ if left == ZERO || right == ZERO => ZERO,
        both if within(both, PLAIN | READ | CODES) && !within(both, PLAIN) => CODES,
        _ => quotient(left, right),
    }
}

pub fn sum(left: Sorts, right: Sorts) -> Sorts {
    match left | right {
        both if left != right && both & ADDRESS != 0 && within(both, ADDRESS | NUMBER) => ADDRESS,
        both if within(both, PLAIN | READ | CODES) && !within(both, PLAIN) => CODES,
        _ => quotient(left, right),
    }
}

pub fn difference(left: Sorts, right: Sorts) -> Sorts {
    match (left, right) {
        (ADDRESS, ADDRESS) | (READ, LETTER) => COUNT,
        (ADDRESS, _) if within(right, NUMBER) => ADDRESS,
        _ => quotient(left, right),
    }
}
