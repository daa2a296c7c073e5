//! A flat function: the form that the optimiser works on and the code generator reads.
//!
//! It is a graph of blocks over variables, most of which hold a word. A variable is assigned on every
//! path before it is read. The translator assigns variables many times. The optimiser brings the code
//! into static single assignment (SSA) form, in which a block that can be reached with different values
//! takes them as *parameters*.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use aleph_rt::Word;
use aleph_rt::layout::{LOWEST_ADDRESS, MAX_CALIBRE};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use serde::{Deserialize, Serialize};

use super::Routine;
use super::code::{Block, Exit, Instr};
use super::operators::Type;
use super::places::{Cell, Changes, Field};
use super::values::{BlockId, ScopeId, SiteId, Test, Val, Var};
use crate::alice::RuleId;
use crate::alice::link::Linked;
use crate::graph::Graph;
use crate::source::Span;

/// What a failed check means. Its details are given in brackets.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Failure {
    /// (list, index)
    Index {
        offset: Word,
    },
    /// (list)
    Top {
        offset: Word,
    },
    /// (value)
    NoClass,
    /// (dividend)
    DivisionByZero,
    /// (list, calibre)
    Calibre {
        width: Word,
    },
    Recursion,
    /// (affixes) The service finds the fault itself.
    Service(Routine),
}

/// A place at which a run can stop, or that a trace can show.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Site {
    pub scope: ScopeId,
    pub span: Span,
    pub failure: Option<Failure>,
}

/// A rule whose body is part of a function: its own, or one that was inlined.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Scope {
    pub rule: RuleId,
    /// The call that was inlined.
    pub caller: Option<SiteId>,
    /// A call of the rule by itself that became a jump: the slot that counts the jumps, and the
    /// span of the call. Traces show each jump as the pending rule that it stands for.
    pub tail_call: Option<(u32, Span)>,
}

#[derive(Default)]
pub struct Function {
    /// It is one loop of a rule, and works on the slots of its caller.
    pub is_loop: bool,
    pub parameters: Vec<Var>,
    pub results: usize,
    pub blocks: PrimaryMap<BlockId, Block>,
    pub vars: u32,
    pub types: SecondaryMap<Var, Type>,
    /// The member that a variable is worked out for, where that is known, for listings.
    pub spans: SecondaryMap<Var, Span>,
    pub slots: u32,
    pub sites: PrimaryMap<SiteId, Site>,
    pub scopes: PrimaryMap<ScopeId, Scope>,
    /// What the call at a site may change.
    pub changes: SecondaryMap<SiteId, Changes>,
    /// Where the lists lie, and what they hold at the start.
    pub linked: Arc<Linked>,
    /// No store without an index check can have reached a table.
    pub tables_are_constant: bool,
    /// The last that was asked for. Most passes leave the edges as they are.
    pub latest_graph: RefCell<Option<Rc<Graph<BlockId>>>>,
}

impl Function {
    pub fn graph(&self) -> Rc<Graph<BlockId>> {
        let (count, successors) =
            (self.blocks.len(), |at: BlockId| self.blocks[at].exit.successors());
        let mut latest = self.latest_graph.borrow_mut();
        latest.take_if(|graph| !graph.is_current(count, successors));
        latest.get_or_insert_with(|| Graph::new(count, BlockId::ENTRY, successors).into()).clone()
    }

    pub fn new_var(&mut self) -> Var {
        self.vars += 1;
        Var::from_u32(self.vars - 1)
    }

    pub fn new_var_of(&mut self, kind: Type) -> Var {
        let var = self.new_var();
        if kind != Type::Word {
            self.types[var] = kind;
        }
        var
    }

    pub fn type_of(&self, value: Val) -> Type {
        match value {
            Val::Var(var) => self.types[var],
            Val::Const(_) => Type::Word,
        }
    }

    /// What an instruction may change by calling, unless it is no call or a slow path.
    pub fn changes_by(&self, instr: &Instr) -> Option<Changes> {
        instr.is_call().then(|| match instr {
            Instr::Call(call) => self.changes[call.site],
            Instr::RuntimeCall(call) => self.changes[call.site],
            _ => Changes::ANYTHING,
        })
    }

    pub fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block)
    }

    /// Takes a block out to be changed, and leaves one that has only its weight and coldness.
    pub fn take_block(&mut self, at: BlockId) -> Block {
        let block = &mut self.blocks[at];
        std::mem::replace(
            block,
            Block { cold: block.cold, ..Block::new(Exit::Unreachable, block.weight) },
        )
    }

    /// Moves a block's instructions from `position` on, and its exit, into a new block that it jumps to.
    pub fn split_block(&mut self, at: BlockId, position: usize) -> BlockId {
        let block = &mut self.blocks[at];
        let instrs = block.instrs.split_off(position);
        let exit = std::mem::replace(&mut block.exit, Exit::Unreachable);
        let arguments = std::mem::take(&mut block.arguments);
        let end = Block { parameters: Vec::new(), instrs, exit, arguments, ..*block };
        let end = self.add_block(end);
        self.blocks[at].exit = Exit::Jump(end);
        end
    }

    /// Cuts very long blocks into pieces, for passes that copy the rest of a block each time they act.
    pub fn cut_long_blocks(&mut self) {
        const LONGEST: usize = 512;
        for at in self.blocks.keys() {
            while self.blocks[at].instrs.len() > LONGEST {
                self.split_block(at, self.blocks[at].instrs.len() - LONGEST / 2);
            }
        }
    }

    /// Ends a block with a chain of tests, which lead to `failed` if one does not hold. Returns a new
    /// block, still without an exit, that is reached if all do.
    pub fn add_guards(&mut self, at: BlockId, tests: &[Test], failed: BlockId) -> BlockId {
        let empty = Block::new(Exit::Unreachable, self.blocks[at].weight);
        let mut last = self.add_block(empty.clone());
        self.blocks[at].exit = Exit::Jump(last);
        for &test in tests {
            let yes = self.add_block(empty.clone());
            self.blocks[last].exit = Exit::Branch { test, yes, no: failed, odds: 0.97 };
            last = yes;
        }
        last
    }

    /// Removes parameters of blocks with the arguments for them, and returns whether there were any.
    pub fn remove_parameters(&mut self, is_removed: impl Fn(Var) -> bool) -> bool {
        let mut has_removed = false;
        for at in self.blocks.keys() {
            let Exit::Jump(to) = self.blocks[at].exit else { continue };
            let mut arguments = std::mem::take(&mut self.blocks[at].arguments);
            let mut parameters = self.blocks[to].parameters.iter();
            arguments.retain(|_| parameters.next().is_some_and(|&var| !is_removed(var)));
            has_removed |= arguments.len() < self.blocks[to].parameters.len();
            self.blocks[at].arguments = arguments;
        }
        self.blocks.values_mut().for_each(|block| block.parameters.retain(|&var| !is_removed(var)));
        has_removed
    }

    /// The least and the greatest value of a cell, if they are worth knowing.
    pub fn range_of(&self, cell: Cell) -> Option<(Word, Word)> {
        let Cell::List(list, field) = cell else { return None };
        let (start, last) = match list {
            Val::Const(list) => {
                self.linked.image.lists.get(list as usize).map(|at| (at.start, at.last))?
            }
            Val::Var(_) => (LOWEST_ADDRESS, Word::MAX - 1),
        };
        match field {
            Field::Length | Field::Capacity => Some((0, last - (start - 1))),
            Field::First => Some((start, last.saturating_add(1))),
            Field::Calibre => Some((1, MAX_CALIBRE as Word)),
            Field::Start | Field::Last => None,
        }
    }
}
