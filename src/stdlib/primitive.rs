//! What an entry of the tables says about a primitive.

use aleph_rt::Service;

use super::builtin::Builtin;
use super::effect::{Effect, Effects};
use crate::lang::{Affix, Dialect, RuleKind, Signature, Word};

/// A table, each of whose lines is `Scope RuleKind "tag" "formals" => code, Effect, ...;`.
macro_rules! primitives {
    ($($scope:ident $kind:ident $tag:literal $formals:literal $(as $builtin:ident)?
        => $code:expr $(, $effect:ident)*;)*) => {
        &[$($crate::stdlib::Primitive::new(
            $crate::stdlib::Scope::$scope,
            $crate::lang::RuleKind::$kind,
            $tag,
            $formals,
            &[$($crate::stdlib::Builtin::$builtin)?],
            $code,
            &[$($crate::stdlib::Effect::$effect),*],
        )),*]
    };
}

pub(super) use primitives;

/// Which programs can name an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Both,
    Modular,
    Original,
    /// Replaces the 1974 entry of the same tag where `overflow = off`.
    OriginalWrapping,
    /// None by its tag: the compiler calls it, or it is the string of an `'external'` declaration
    /// in a bundled module.
    Internal,
}

impl Scope {
    pub fn includes(self, dialect: Dialect) -> bool {
        matches!(
            (self, dialect),
            (Self::Both, _)
                | (Self::Modular, Dialect::Modular)
                | (Self::Original, Dialect::Original)
        )
    }
}

#[derive(Debug)]
pub struct StandardConstant {
    pub tag: &'static str,
    pub scope: Scope,
    pub value: Word,
}

const MAX_AFFIXES: usize = 8;

#[derive(Debug)]
pub struct Primitive {
    /// With its spaces.
    pub tag: &'static str,
    pub scope: Scope,
    pub kind: RuleKind,
    /// The formal affixes as a declaration would write them.
    pub formals: &'static str,
    pub builtin: Option<Builtin>,
    pub code: Code,
    effects: Effects,
    affixes: [Affix; MAX_AFFIXES],
    count: usize,
    anchor: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub enum Code {
    Inline(Operation),
    Runtime(Service),
    /// The common case is generated inline when optimising; the service does all cases.
    Shortcut(Shortcut, Service),
    /// A macro of the library, never called in ALICE: it stands for a call of the rule with that
    /// tag, with the named standard file, if any, put before the affixes.
    Forward {
        tag: &'static str,
        file: Option<&'static str>,
    },
    /// `wait for`, never called in ALICE: a generated rule that knows the roots takes its place.
    WaitFor,
    /// `backtrack`: asks the host to show the pending rules.
    Backtrack,
}

/// What is done wholly in generated code. Arithmetic wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Transport,
    Add,
    Subtract,
    Multiply,
    AddMultiply,
    /// Rounds towards zero; gives the remainder too if there is a fourth affix.
    Divide,
    Increment,
    Decrement,
    Absolute,
    Minimum,
    Maximum,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    More,
    MoreOrEqual,
    IsTrue,
    IsFalse,
    Invert,
    And,
    Or,
    Xor,
    /// Logical; a count outside 0 to 31 gives 0.
    ShiftLeft,
    ShiftRight,
    Was,
    Next,
    Previous,
    ListLength,
    ShiftBlock,
    CountBlocks,
}

/// A common case that needs no call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    Unstack,
    UnstackBlocks,
    UnstackTo,
    UnstackString,
    Scratch,
    GetChar,
    AheadChar,
    PutChar,
    BackChar,
    PutString,
    PrintFormat,
    UnpackString,
    StringWidth,
    PreviousString,
    RequestSpace,
    /// Gives its in affix, which must be from 0 to this.
    SameUpTo(Word),
    /// A function of the runtime that is called directly.
    Leaf(aleph_rt::Leaf),
    StringElem,
    StringLength,
    CompareString,
    CompareStringN,
    /// Whether a character lies in one of these ranges of ASCII. The leaf answers for all others, if the
    /// class has any.
    CharacterClass(&'static [&'static [u8; 2]], Option<aleph_rt::Leaf>),
    /// Changes the case of the ASCII letters from this one on. The leaf does all other characters.
    ChangeCase(u8, aleph_rt::Leaf),
    Exact(super::Exact),
    Real(super::Real),
}

impl Primitive {
    /// Reads the kinds of the affixes off `formals` while Rust compiles the table.
    pub(super) const fn new(
        scope: Scope,
        kind: RuleKind,
        tag: &'static str,
        formals: &'static str,
        builtin: &[Builtin],
        code: Code,
        effects: &[Effect],
    ) -> Self {
        let text = formals.as_bytes();
        let (mut affixes, mut count, mut anchor) = ([Affix::In; MAX_AFFIXES], 0, None);
        let mut start = 1;
        while start < text.len() {
            let mut end = start;
            while end < text.len() && text[end] != b'+' {
                end += 1;
            }
            if text[start] == b'@' {
                anchor = Some(count);
            } else {
                affixes[count] = match (text[start], text[end - 1]) {
                    (b'"', _) => Affix::File,
                    (b'[', _) => Affix::Stack(None),
                    (_, b']') => Affix::Table(None),
                    (b'>', b'>') => Affix::InOut,
                    (b'>', _) => Affix::In,
                    (_, b'>') => Affix::Out,
                    _ => panic!("a formal affix of a primitive is malformed"),
                };
                count += 1;
            }
            start = end + 1;
        }
        let builtin = builtin.first().copied();
        Self {
            tag,
            scope,
            kind,
            formals,
            builtin,
            code,
            effects: Effects::of(effects),
            affixes,
            count,
            anchor,
        }
    }

    pub fn signature(&self) -> Signature<'_> {
        Signature { kind: self.kind, affixes: &self.affixes[..self.count], anchor: self.anchor }
    }

    /// Whether programs write it as a sign or a keyword, and not by its tag.
    pub fn has_own_syntax(&self) -> bool {
        self.builtin.is_some_and(|builtin| builtin == Builtin::Exit || builtin.sign().is_some())
    }

    pub fn has(&self, effect: Effect) -> bool {
        self.effects.contains(effect)
    }
}

/// Every primitive is an entry of one static table.
impl PartialEq for Primitive {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Primitive {}
