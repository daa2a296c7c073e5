//! What flat code can calculate and compare.

use aleph_rt::{Leaf, Word};

/// What a variable holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Type {
    #[default]
    Word,
    /// An IEEE double, which programs see as two words.
    Real,
    /// [`LANES`] words side by side.
    Vector,
    /// Two reals side by side.
    RealVector,
}

impl Type {
    pub fn is_vector(self) -> bool {
        matches!(self, Self::Vector | Self::RealVector)
    }
}

/// The words in a vector. Every processor that we run on has registers of 128 bits.
pub const LANES: Word = 4;

/// An operation on two values. One that needs only the left is given 0 as the right. Arithmetic on
/// words wraps, and that on vectors is done lane by lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Add,
    Subtract,
    Multiply,
    /// The upper word of the signed product.
    MultiplyHigh,
    /// The divisor of these two is neither 0 nor -1.
    Divide,
    Remainder,
    /// The dividend of these two is not negative, and the divisor is positive.
    DivideNatural,
    RemainderNatural,
    And,
    Or,
    Xor,
    /// The count of these four is a word, taken modulo 32.
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    RotateLeft,
    LeadingZeros,
    TrailingZeros,
    Minimum,
    Maximum,
    Real(RealOp),
    /// A vector with the left word or real in every lane.
    Splat,
    /// A vector with 0, 1, 2... in its lanes.
    LaneNumbers,
    /// The word in the lane that the right side, a constant, names.
    Lane,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RealOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// The right of these two is the mask that does it to a single real.
    Negate,
    Absolute,
    SquareRoot,
    /// The left with the sign of the right.
    CopySign,
    /// The real whose bits are two words, the high one on the left.
    Join,
    High,
    Low,
    FromWord,
    /// The whole part, as a word. It saturates.
    Truncate,
    /// A function of the runtime, such as the sine. Its call changes nothing that the passes know of.
    Function(Leaf),
}

impl Op {
    /// Whether it may be done only after a test of its operands.
    pub fn divides(self) -> bool {
        matches!(
            self,
            Self::Divide | Self::Remainder | Self::DivideNatural | Self::RemainderNatural
        )
    }

    pub fn shifts(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight | Self::ShiftRightSigned)
    }

    /// Whether the order of the operands, and of several such operations, makes no difference.
    pub fn commutes(self) -> bool {
        use Op::*;
        matches!(self, Add | Multiply | And | Or | Xor | Minimum | Maximum)
    }

    /// The type of its result, unless it is applied to vectors.
    pub fn result_type(self) -> Type {
        match self {
            Self::Real(RealOp::High | RealOp::Low | RealOp::Truncate) => Type::Word,
            Self::Real(_) => Type::Real,
            Self::Splat | Self::LaneNumbers => Type::Vector,
            _ => Type::Word,
        }
    }

    /// None if the result is no word, and for a division by zero, which only unreachable code does.
    pub fn apply(self, left: Word, right: Word) -> Option<Word> {
        Some(match self {
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::MultiplyHigh => ((i64::from(left) * i64::from(right)) >> 32) as Word,
            _ if self.divides() && right == 0 => return None,
            Self::Divide => left.wrapping_div(right),
            Self::Remainder => left.wrapping_rem(right),
            Self::DivideNatural => (left as u32 / right as u32) as Word,
            Self::RemainderNatural => (left as u32 % right as u32) as Word,
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft => left.wrapping_shl(right as u32),
            Self::ShiftRight => (left as u32).wrapping_shr(right as u32) as Word,
            Self::ShiftRightSigned => left.wrapping_shr(right as u32),
            Self::RotateLeft => left.rotate_left(right as u32),
            Self::LeadingZeros => left.leading_zeros() as Word,
            Self::TrailingZeros => left.trailing_zeros() as Word,
            Self::Minimum => left.min(right),
            Self::Maximum => left.max(right),
            Self::Real(_) | Self::Splat | Self::LaneNumbers | Self::Lane => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    /// Less, without signs. The right side is never negative.
    Below,
    /// The left side and so many words after it are all `Below` the right.
    AllBelow(u16),
    /// Adding, subtracting or multiplying the two does not overflow.
    Fits(Op),
    /// These three hold of no NaN, so none is the opposite of another.
    RealEqual,
    RealLess,
    RealLessOrEqual,
}

impl Relation {
    /// None for a relation between reals.
    pub fn holds(self, left: Word, right: Word) -> Option<bool> {
        let (wide_left, wide_right) = (i64::from(left), i64::from(right));
        Some(match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Below => (left as u32) < right as u32,
            Self::AllBelow(more) => left >= 0 && wide_left + i64::from(more) < wide_right,
            Self::Fits(Op::Add) => left.checked_add(right).is_some(),
            Self::Fits(Op::Subtract) => left.checked_sub(right).is_some(),
            Self::Fits(_) => left.checked_mul(right).is_some(),
            Self::RealEqual | Self::RealLess | Self::RealLessOrEqual => return None,
        })
    }
}
