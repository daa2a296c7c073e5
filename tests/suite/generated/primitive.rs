//! The standard rules that generated programs call.

use super::model::Affix::{self, In, InOut, Out, Stack, Table};
use super::model::Word;

/// A rule that needs only its affixes. It gives its results, or nothing if it divides by zero.
pub type Calculation = fn(&[Word]) -> Option<Vec<Word>>;

#[derive(Clone, Copy)]
pub enum Primitive {
    Calculate(&'static str, &'static [Affix], Calculation),
    Compare(&'static str, fn(&Word, &Word) -> bool),
    Transport,
    Was,
    Next,
    Previous,
    ListLength,
    Unstack,
    UnstackTo,
    Scratch,
    Release,
    RequestSpace,
    StringElem,
    StringLength,
    GetChar,
    AheadChar,
    PutChar,
    /// Prints a number and a space.
    Show,
    Shift,
    CountBlocks,
    Exit,
}

use Primitive::{Calculate, Compare};

const BINARY: &[Affix] = &[In, In, Out];

pub const ADD: Primitive = Calculate("add", BINARY, |v| Some(vec![v[0].wrapping_add(v[1])]));
pub const SUBTRACT: Primitive = Calculate("subtr", BINARY, |v| Some(vec![v[0].wrapping_sub(v[1])]));
pub const AND: Primitive = Calculate("bool and", BINARY, |v| Some(vec![v[0] & v[1]]));
pub const INCREMENT: Primitive = Calculate("incr", &[InOut], |v| Some(vec![v[0].wrapping_add(1)]));
pub const DECREMENT: Primitive = Calculate("decr", &[InOut], |v| Some(vec![v[0].wrapping_sub(1)]));
pub const MINIMUM: Primitive = Calculate("min", &[In, InOut], |v| Some(vec![v[0].min(v[1])]));
pub const MAXIMUM: Primitive = Calculate("max", &[In, InOut], |v| Some(vec![v[0].max(v[1])]));
pub const ADD_MULTIPLY: Primitive = Calculate("addmult", &[In, In, In, Out], |v| {
    Some(vec![v[0].wrapping_mul(v[1]).wrapping_add(v[2])])
});
pub const DIVIDE_WITH_REST: Primitive = Calculate("divrem", &[In, In, Out, Out], |v| {
    (v[1] != 0).then(|| vec![v[0].wrapping_div(v[1]), v[0].wrapping_rem(v[1])])
});
pub const SHIFT_LEFT: Primitive = Calculate("left clear", &[InOut, In], |v| {
    Some(vec![v[0].checked_shl(v[1] as u32).unwrap_or(0)])
});
pub const SHIFT_RIGHT: Primitive = Calculate("right clear", &[InOut, In], |v| {
    Some(vec![(v[0] as u32).checked_shr(v[1] as u32).unwrap_or(0) as Word])
});

pub const ARITHMETIC: [Primitive; 17] = [
    ADD,
    SUBTRACT,
    AND,
    INCREMENT,
    DECREMENT,
    MINIMUM,
    MAXIMUM,
    ADD_MULTIPLY,
    DIVIDE_WITH_REST,
    SHIFT_LEFT,
    SHIFT_RIGHT,
    Calculate("mult", BINARY, |v| Some(vec![v[0].wrapping_mul(v[1])])),
    Calculate("div", BINARY, |v| (v[1] != 0).then(|| vec![v[0].wrapping_div(v[1])])),
    Calculate("bool or", BINARY, |v| Some(vec![v[0] | v[1]])),
    Calculate("bool xor", BINARY, |v| Some(vec![v[0] ^ v[1]])),
    Calculate("bool invert", &[In, Out], |v| Some(vec![!v[0]])),
    Calculate("get abs", &[In, Out], |v| Some(vec![v[0].wrapping_abs()])),
];

pub const EQUAL: Primitive = Compare("equal", Word::eq);
pub const UNEQUAL: Primitive = Compare("not equal", Word::ne);
pub const LESS: Primitive = Compare("less", Word::lt);
pub const AT_MOST: Primitive = Compare("lseq", Word::le);
pub const MORE: Primitive = Compare("more", Word::gt);
pub const AT_LEAST: Primitive = Compare("mreq", Word::ge);
pub const COMPARISONS: [Primitive; 6] = [EQUAL, UNEQUAL, LESS, AT_MOST, MORE, AT_LEAST];

impl Primitive {
    /// How a call starts, and the formals for the actuals that follow.
    pub fn head(self) -> (&'static str, &'static [Affix]) {
        match self {
            Calculate(tag, formals, _) => (tag, formals),
            Compare(tag, _) => (tag, &[In, In]),
            Self::Transport => ("", &[In, Out, Out, Out]),
            Self::Was => ("was", &[Table(1), In]),
            Self::Next => ("next", &[Table(1), InOut]),
            Self::Previous => ("previous", &[Table(1), InOut]),
            Self::ListLength => ("list length", &[Table(1), Out]),
            Self::Unstack => ("unstack", &[Stack(1)]),
            Self::UnstackTo => ("unstack to", &[Stack(1), In]),
            Self::Scratch => ("scratch", &[Stack(1)]),
            Self::Release => ("release", &[Stack(1)]),
            Self::RequestSpace => ("request space", &[Stack(1), In]),
            Self::StringElem => ("string elem", &[In, In, Out]),
            Self::StringLength => ("string length", &[In, Out]),
            Self::GetChar => ("get char + STDIN", &[Out]),
            Self::AheadChar => ("ahead char + STDIN", &[Out]),
            Self::PutChar => ("put char + STDOUT", &[In]),
            Self::Show => ("printf + texts + format", &[In]),
            Self::Shift => ("shift affix block", &[]),
            Self::CountBlocks => ("get affix blockno", &[Out]),
            Self::Exit => ("exit", &[In]),
        }
    }

    pub fn can_fail(self) -> bool {
        use Primitive::*;
        matches!(self, Compare(..) | Was | RequestSpace | StringElem | GetChar | AheadChar | Shift)
    }
}
