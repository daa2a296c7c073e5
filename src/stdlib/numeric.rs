//! The primitives on numbers that optimised code does inline, although they have a service too.

/// The arithmetic and bit rules of 1974. They fault on overflow and on a count that is out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exact {
    Plus,
    Minus,
    Times,
    Increment,
    Decrement,
    /// The remainder is never negative.
    Divide,
    /// These three give a head and a tail.
    LongAdd,
    LongSubtract,
    LongMultiply,
    SquareRoot,
    ShiftLeft,
    ShiftRight,
    RotateLeft,
    RotateRight,
    TestBit,
    SetBit,
    ClearBit,
    LowBits,
    HighestBit,
}

/// The rules of the module `real` that optimised code does on reals in registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Real {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Absolute,
    SquareRoot,
    Floor,
    Ceiling,
    Round,
    Sign,
    Less,
    LessOrEqual,
    Equal,
    IsFinite,
    FromInt,
    ToInt,
    /// A function of one real that the runtime works out.
    Function(aleph_rt::Leaf),
    Power,
}
