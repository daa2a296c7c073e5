//! One entry for each standard rule and constant.

use super::Code::{Backtrack, Forward, Inline, WaitFor};
use super::Scope::{Both, Modular};
use super::{Operation as Op, Primitive, Scope, StandardConstant};
use crate::alice::RuleKind::{Action, Function, Question};
use crate::alice::Word;

macro_rules! primitives {
    ($($scope:ident $kind:ident $tag:literal $formals:literal => $code:expr;)*) => {
        &[$(Primitive::new($scope, $kind, $tag, $formals, $code)),*]
    };
}

pub static PRIMITIVES: &[Primitive] = primitives! {
    Both Function "@make" "+>from+@+to>" => Inline(Op::Transport);
    Both Question "@equal" "+>x+>y" => Inline(Op::Equal);
    Modular Function "add" "+>x+>y+z>" => Inline(Op::Add);
    Modular Question "shift affix block" "" => Inline(Op::ShiftBlock);
    Modular Function "get affix blockno" "+n>" => Inline(Op::CountBlocks);
    Modular Action "printf" "+t[]+@+>x" => Forward { tag: "fprintf", file: Some("STDOUT") };
    Modular Action "wait for" "+t[]+>p" => WaitFor;
    Modular Action "backtrack" "" => Backtrack;
};

const fn constant(scope: Scope, tag: &'static str, value: Word) -> StandardConstant {
    StandardConstant { tag, scope, value }
}

pub static CONSTANTS: &[StandardConstant] = &[constant(Both, "word size", 32)];
