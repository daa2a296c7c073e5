//! The instructions and blocks of flat code.

use aleph_rt::{Leaf, Word};
use smallvec::{SmallVec, smallvec};

use super::operators::Op;
use super::places::{Address, Cell};
use super::values::{BlockId, SiteId, Test, Val, Var};
use super::{Counter, Routine, VariantId, WindowChange, WindowQuery};
use crate::alice::ExternalId;
use crate::source::Span;

/// Work that generated code hands to Rust.
#[derive(Clone, Copy, Debug)]
pub enum Request {
    Service(Routine),
    /// Called directly, with listed affixes that it does not change. `success` gets its result.
    Leaf(Leaf),
    External(ExternalId),
    Backtrack,
    /// Reports that the allowance is used up, and succeeds if this function has been discarded. It is
    /// always a slow path.
    Reoptimise,
}

#[derive(Clone, Debug)]
pub enum Affixes {
    /// Each with the variable that gets its value afterwards.
    Listed(Vec<(Val, Option<Var>)>),
    /// So many words of the scratch area, changed in place.
    Scratch { start: Val, count: Val },
}

#[derive(Clone, Debug)]
pub struct RuntimeCall {
    pub request: Request,
    pub affixes: Affixes,
    /// Gets 1 or 0.
    pub success: Option<Var>,
    /// The slow path of something done inline: it keeps all registers, changes no word that is in
    /// use in a list, and changes no cell but the capacity of a list, which it may raise.
    pub rare: bool,
    pub site: SiteId,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: VariantId,
    /// The callee is a loop of this rule, and is given its slots.
    pub is_loop: bool,
    pub arguments: Vec<Val>,
    pub results: Vec<Var>,
    pub site: SiteId,
}

/// The most values that a failed check can report, and that a rare request can have.
pub const MAX_DETAILS: usize = 4;

#[derive(Clone, Debug)]
pub enum Instr {
    Copy {
        to: Var,
        from: Val,
    },
    Compute {
        to: Var,
        op: Op,
        left: Val,
        right: Val,
    },
    Select {
        to: Var,
        test: Test,
        yes: Val,
        no: Val,
    },
    Get {
        to: Var,
        cell: Cell,
    },
    Set {
        cell: Cell,
        from: Val,
    },
    Load {
        to: Var,
        address: Address,
    },
    /// The byte that lies `byte` bytes after the start of the word.
    LoadByte {
        to: Var,
        address: Address,
        byte: Val,
    },
    Store {
        address: Address,
        from: Val,
    },
    /// Loads a word that even a slow path may change. No pass moves or shares it.
    LoadVolatile {
        to: Var,
        address: Address,
    },
    QueryWindow {
        to: Var,
        file: Val,
        query: WindowQuery,
    },
    ChangeWindow {
        file: Val,
        change: WindowChange,
        value: Val,
    },
    /// Raises the fault of the site, with these values, unless the test holds.
    Check {
        test: Test,
        site: SiteId,
        details: SmallVec<[Val; MAX_DETAILS]>,
    },
    /// Raises the fault of the site if the native stack is full.
    CheckStack {
        site: SiteId,
    },
    /// No code: tells the optimiser that the value lies in this range here.
    Assume {
        value: Val,
        low: Word,
        high: Word,
    },
    /// Adds 1 to an execution count.
    Count(Counter),
    /// Reports that the countdown of a variant has run out. `ready` gets 1 once the variant is
    /// optimised, and else 0.
    Promote {
        variant: VariantId,
        ready: Var,
    },
    Call(Box<Call>),
    RuntimeCall(Box<RuntimeCall>),
}

/// How a block ends.
#[derive(Clone, Debug)]
pub enum Exit {
    Jump(BlockId),
    /// `odds` is the estimated chance of `yes`.
    Branch {
        test: Test,
        yes: BlockId,
        no: BlockId,
        odds: f32,
    },
    /// Goes to `table[index]`, or to `otherwise` beyond its end.
    Switch {
        index: Val,
        table: Vec<BlockId>,
        otherwise: BlockId,
    },
    Return(Vec<Val>),
    Unreachable,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// A block that has any is reached only by an [`Exit::Jump`].
    pub parameters: Vec<Var>,
    pub instrs: Vec<Instr>,
    pub exit: Exit,
    /// The values for the parameters of the block that it jumps to.
    pub arguments: Vec<Val>,
    /// How often it is expected to run for each call of the function.
    pub weight: f32,
    /// To be placed out of line.
    pub cold: bool,
    /// The member that its exit comes from, for listings.
    pub span: Span,
}

impl Block {
    pub fn new(exit: Exit, weight: f32) -> Self {
        let (parameters, instrs, arguments) = Default::default();
        Self { parameters, instrs, exit, arguments, weight, cold: false, span: Span::NONE }
    }

    pub fn jump(to: BlockId, arguments: Vec<Val>, weight: f32) -> Self {
        Self { arguments, ..Self::new(Exit::Jump(to), weight) }
    }

    /// The number of its instructions that take any code.
    pub fn size(&self) -> usize {
        self.instrs.iter().filter(|instr| !matches!(instr, Instr::Assume { .. })).count()
    }

    /// Lets its edges to `old` lead to `new`.
    pub fn redirect(&mut self, old: BlockId, new: BlockId) {
        self.exit.successors_mut().into_iter().filter(|to| **to == old).for_each(|to| *to = new);
    }
}

/// Writes each walk over operands once, for shared and for mutable access.
macro_rules! walks {
    ($operands:ident, $results:ident $(, $mutable:tt)?) => {
        impl Instr {
            pub fn $results(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Var)) {
                match self {
                    Self::Copy { to, .. }
                    | Self::Compute { to, .. }
                    | Self::Select { to, .. }
                    | Self::Get { to, .. }
                    | Self::Load { to, .. }
                    | Self::LoadByte { to, .. }
                    | Self::LoadVolatile { to, .. }
                    | Self::QueryWindow { to, .. }
                    | Self::Promote { ready: to, .. } => visit(to),
                    Self::Call(call) => (&$($mutable)? call.results).into_iter().for_each(visit),
                    Self::RuntimeCall(call) => {
                        if let Affixes::Listed(affixes) = &$($mutable)? call.affixes {
                            affixes.into_iter().flat_map(|(_, result)| result).for_each(&mut visit);
                        }
                        (&$($mutable)? call.success).into_iter().for_each(visit);
                    }
                    _ => {}
                }
            }

            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Val)) {
                match self {
                    Self::Copy { from, .. } | Self::Assume { value: from, .. } => visit(from),
                    Self::Compute { left, right, .. } => [left, right].into_iter().for_each(visit),
                    Self::Select { test: Test { left, right, .. }, yes, no, .. } => {
                        [left, right, yes, no].into_iter().for_each(visit)
                    }
                    Self::Get { cell: Cell::List(list, _), .. } => visit(list),
                    Self::Set { cell, from } => {
                        if let Cell::List(list, _) = cell {
                            visit(list);
                        }
                        visit(from);
                    }
                    Self::Load { address: Address { index, .. }, .. }
                    | Self::LoadVolatile { address: Address { index, .. }, .. } => visit(index),
                    Self::QueryWindow { file, .. } => visit(file),
                    Self::ChangeWindow { file, value, .. } => [file, value].into_iter().for_each(visit),
                    Self::LoadByte { address: Address { index, .. }, byte: other, .. }
                    | Self::Store { address: Address { index, .. }, from: other } => {
                        [index, other].into_iter().for_each(visit)
                    }
                    Self::Check { test: Test { left, right, .. }, details, .. } => {
                        [left, right].into_iter().chain(details).for_each(visit)
                    }
                    Self::Call(call) => (&$($mutable)? call.arguments).into_iter().for_each(visit),
                    Self::RuntimeCall(call) => match &$($mutable)? call.affixes {
                        Affixes::Listed(affixes) => {
                            affixes.into_iter().for_each(|(value, _)| visit(value))
                        }
                        Affixes::Scratch { start, count } => {
                            [start, count].into_iter().for_each(visit)
                        }
                    },
                    Self::Get { .. }
                    | Self::CheckStack { .. }
                    | Self::Count(_)
                    | Self::Promote { .. } => {}
                }
            }
        }

        impl Exit {
            pub fn $operands(&$($mutable)? self, mut visit: impl FnMut(&$($mutable)? Val)) {
                match self {
                    Self::Branch { test: Test { left, right, .. }, .. } => {
                        [left, right].into_iter().for_each(visit)
                    }
                    Self::Switch { index: value, .. } => visit(value),
                    Self::Return(values) => values.into_iter().for_each(visit),
                    Self::Jump(_) | Self::Unreachable => {}
                }
            }
        }
    };
}

walks!(operands, results);
walks!(operands_mut, results_mut, mut);

impl Exit {
    #[inline]
    pub fn successors(&self) -> SmallVec<[BlockId; 2]> {
        match *self {
            Self::Jump(next) => SmallVec::from_buf_and_len([next; 2], 1),
            Self::Branch { yes, no, .. } => SmallVec::from_buf([yes, no]),
            Self::Switch { ref table, otherwise, .. } => [table, &[otherwise][..]].concat().into(),
            Self::Return(_) | Self::Unreachable => SmallVec::new(),
        }
    }

    pub fn successors_mut(&mut self) -> SmallVec<[&mut BlockId; 2]> {
        match self {
            Self::Jump(next) => smallvec![next],
            Self::Branch { yes, no, .. } => SmallVec::from_buf([yes, no]),
            Self::Switch { table, otherwise, .. } => table.iter_mut().chain([otherwise]).collect(),
            Self::Return(_) | Self::Unreachable => SmallVec::new(),
        }
    }
}

impl Instr {
    pub fn assigns(&self, mut visit: impl FnMut(Var)) {
        self.results(|&var| visit(var));
    }

    /// Whether it does nothing but assign its variable.
    pub fn is_pure(&self) -> bool {
        matches!(
            self,
            Self::Copy { .. }
                | Self::Compute { .. }
                | Self::Select { .. }
                | Self::Get { .. }
                | Self::Load { .. }
                | Self::LoadByte { .. }
        )
    }

    /// Whether it may change cells and words, and any register.
    pub fn is_call(&self) -> bool {
        match self {
            Self::Call(_) | Self::Promote { .. } => true,
            Self::RuntimeCall(call) => !call.rare,
            _ => false,
        }
    }
}

impl Block {
    pub fn assigns(&self, mut visit: impl FnMut(Var)) {
        self.parameters.iter().copied().for_each(&mut visit);
        self.instrs.iter().for_each(|instr| instr.assigns(&mut visit));
    }

    /// The values that its end reads: those of the exit, and the arguments.
    pub fn last_operands(&self, mut visit: impl FnMut(&Val)) {
        self.exit.operands(&mut visit);
        self.arguments.iter().for_each(visit);
    }

    pub fn last_operands_mut(&mut self, mut visit: impl FnMut(&mut Val)) {
        self.exit.operands_mut(&mut visit);
        self.arguments.iter_mut().for_each(visit);
    }
}
