//! What a primitive may do besides giving values to its out affixes.
//!
//! The affixes already tell which lists it touches: it may read those that it takes, and change
//! those that it takes as stacks. The effects say how, and what happens to its file.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Adds words at the right end of its stack.
    Grows,
    /// Removes words from the right end of its stack.
    Shrinks,
    /// Removes words from the left end of its stack, which raises the lower limit.
    Unqueues,
    /// Changes the room that its stack has, so that the words may move.
    Reallocates,
    /// Changes words of its stack where they stand, without forgetting the strings that were decoded
    /// there. Optimised code then keeps no decoded copy of the strings in that stack.
    Overwrites,
    /// Reads strings in lists that it does not take, through pointers that it is given or finds.
    FollowsPointers,
    /// Takes input from its file.
    ReadsFile,
    /// Gives output to its file.
    WritesFile,
    /// Connects its file to a path, whatever the arrows of the declaration say.
    OpensFile,
    /// Closes its file, or asks for or sets the state of it.
    ManagesFile,
    /// Goes back in its file, so that the runtime must keep what has passed.
    Backspaces,
    /// The table before its repeat block holds a format of `printf`.
    TakesFormat,
    /// The table before its repeat block holds a format of the module `text`.
    TakesTextFormat,
}

/// A set of effects.
#[derive(Clone, Copy, Debug)]
pub struct Effects(u32);

impl Effects {
    pub const fn of(effects: &[Effect]) -> Self {
        match effects {
            [] => Self(0),
            [first, rest @ ..] => Self(1 << *first as u32 | Self::of(rest).0),
        }
    }

    pub fn contains(self, effect: Effect) -> bool {
        self.0 & 1 << effect as u32 != 0
    }
}
