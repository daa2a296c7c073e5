//! Works out what is known of each value, and with that folds constants, shares equal calculations
//! and loads, and drops the checks and branches whose outcome is certain.
//!
//! The blocks are walked down the dominator tree, so whatever has been calculated or tested on the way
//! to a block is known in it. A loop's counter is seen only after its uses, so its range is left in
//! the code as an assumption, from which the next run of this pass gains.

mod knowledge;
mod numbering;
mod parameters;
mod words;

use aleph_rt::ListKind;
use cranelift_entity::SecondaryMap;

use crate::flat::{
    Address, BlockId, Exit, Function, Instr, Memory, Op, Relation, Test, Type, Val, Var,
    WindowQuery,
};
use crate::graph::Graph;
use knowledge::Number;
pub use numbering::extremum;
use numbering::{Expression, Numbering};
use parameters::Arrivals;
use words::{Place, Words};

/// An edge into a block whose branch is certain to go one way when it is reached by this edge.
pub struct DecidedEdge {
    pub from: BlockId,
    pub to: BlockId,
    pub holds: bool,
}

const NEVER: Test =
    Test { relation: Relation::NotEqual, left: Val::Const(0), right: Val::Const(0) };

struct Walk<'a> {
    values: Numbering<'a>,
    graph: &'a Graph<BlockId>,
    words: Words,
    arrivals: SecondaryMap<Var, Option<Arrivals>>,
    is_reached: SecondaryMap<BlockId, bool>,
    extra: Extra,
    decided: Vec<DecidedEdge>,
}

/// What a walk does besides its usual work.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extra {
    Nothing,
    FindDecidedEdges,
    CheapenOverflowChecks,
}

pub fn run(function: &mut Function) -> bool {
    walk(function, Extra::Nothing);
    true
}

/// Does the same, and also finds the edges that jump threading can use.
pub fn run_for_threading(function: &mut Function) -> Vec<DecidedEdge> {
    walk(function, Extra::FindDecidedEdges)
}

/// A sum with an addend that is not negative has overflowed if it is less than the other addend, and
/// a comparison is cheaper than Cranelift's test of the overflow flag. The loop passes cannot read
/// such a check, so this comes after them.
pub fn cheapen_overflow_checks(function: &mut Function) -> bool {
    let mut instrs = function.blocks.values().flat_map(|block| &block.instrs);
    let has_any =
        instrs.any(|instr| matches!(instr, Instr::Check { test, .. } if reads_flag(*test)));
    if has_any {
        walk(function, Extra::CheapenOverflowChecks);
    }
    has_any
}

fn reads_flag(test: Test) -> bool {
    matches!(test.relation, Relation::Fits(Op::Add | Op::Subtract)) && test.right.var().is_some()
}

fn walk(function: &mut Function, extra: Extra) -> Vec<DecidedEdge> {
    let graph = function.graph();
    let dominators = graph.dominators();
    let written = words::written_on_the_way(function, &graph, &dominators);
    let (words, arrivals, is_reached, decided) = Default::default();
    let values = Numbering::new(function);
    let mut walk = Walk { values, graph: &graph, words, arrivals, is_reached, extra, decided };
    walk.is_reached[BlockId::ENTRY] = true;
    // The dominators of the current block, each with the state before it and the words known after it.
    let mut path: Vec<(BlockId, _, Words)> = Vec::new();
    for at in dominators.preorder(&graph) {
        while let Some((_, mark, _)) = path.pop_if(|above| !dominators.dominates(above.0, at)) {
            walk.values.undo(mark);
        }
        // A cycle that is no natural loop may be entered from a block that is yet to be visited.
        let enters_later =
            |&from: &BlockId| graph.retreats(from, at) && !dominators.dominates(at, from);
        if walk.is_reached[at] || graph.predecessors[at].iter().any(enters_later) {
            let mark = walk.values.mark();
            walk.words = path.last().map(|above| above.2.clone()).unwrap_or_default();
            walk.words.forget(written[at]);
            walk.block(at);
            path.push((at, mark, std::mem::take(&mut walk.words)));
        }
    }
    for &header in graph.order.iter().filter(|&&at| graph.starts_cycle(at)) {
        let block = &mut walk.values.function.blocks[header];
        let assumptions = block.parameters.iter().filter_map(|&var| {
            let (low, high) = walk.arrivals[var]?.bounds()?;
            Some(Instr::Assume { value: var.into(), low, high })
        });
        block.instrs.splice(..0, assumptions);
    }
    walk.decided
}

impl Walk<'_> {
    fn block(&mut self, at: BlockId) {
        if let [from] = self.graph.predecessors[at][..] {
            self.learn_edge(from, at);
        }
        let mut block = self.values.function.take_block(at);
        if !self.graph.starts_cycle(at) {
            block.parameters.iter().for_each(|&parameter| self.parameter(parameter));
        }
        let goes_on = block.instrs.drain(..).all(|instr| self.instr(instr));
        if !goes_on {
            (block.exit, block.arguments) = (Exit::Unreachable, Vec::new());
        }
        block.last_operands_mut(|value| *value = self.values.resolve(*value));
        self.exit(&mut block.exit);
        std::mem::swap(&mut block.instrs, &mut self.values.instrs);
        self.values.function.blocks[at] = block;

        for to in self.values.function.blocks[at].exit.successors() {
            self.is_reached[to] = true;
            self.pass_arguments(at, to);
            if self.extra == Extra::FindDecidedEdges {
                self.try_edge(at, to);
            }
        }
    }

    fn learn_edge(&mut self, from: BlockId, to: BlockId) {
        if let Exit::Branch { test, yes, no, .. } = self.values.function.blocks[from].exit
            && yes != no
        {
            self.values.learn(test, to == yes);
        }
    }

    fn parameter(&mut self, parameter: Var) {
        let Some(arrivals) = self.arrivals[parameter] else { return };
        let number = arrivals.only.unwrap_or(parameter.into());
        self.values.known.narrow(number, arrivals.range);
        let value = self.values.value(number);
        self.values.replace(parameter, value);
    }

    fn pass_arguments(&mut self, from: BlockId, to: BlockId) {
        let (blocks, known) = (&self.values.function.blocks, &self.values.known);
        let second_latest = self.graph.predecessors[to].get(1);
        let is_only_back_edge = second_latest.is_none_or(|&other| !self.graph.retreats(other, to));
        for (&parameter, &argument) in blocks[to].parameters.iter().zip(&blocks[from].arguments) {
            let (argument, arrivals) =
                (self.values.number(argument), &mut self.arrivals[parameter]);
            if !self.graph.retreats(from, to) {
                *arrivals = Some(Arrivals::add_forward(*arrivals, argument, known));
            } else if let Some(arrivals) = arrivals {
                arrivals.add_back(parameter, argument, known);
                if is_only_back_edge {
                    arrivals.limit_by_end(parameter, argument, known);
                }
            }
        }
    }

    /// Notes the edge if it decides the branch of a join, which has not been visited yet.
    fn try_edge(&mut self, from: BlockId, to: BlockId) {
        let Exit::Branch { test, .. } = self.values.function.blocks[to].exit else { return };
        if self.graph.predecessors[to].len() < 2 || self.graph.starts_cycle(to) {
            return;
        }
        let mark = self.values.mark();
        self.learn_edge(from, to);
        let blocks = &self.values.function.blocks;
        let passed = |value: Val| {
            let position = blocks[to].parameters.iter().position(|&var| value == var.into());
            position.map_or_else(|| self.values.resolve(value), |at| blocks[from].arguments[at])
        };
        let test = Test { left: passed(test.left), right: passed(test.right), ..test };
        if let Some(holds) = self.values.decide(test) {
            self.decided.push(DecidedEdge { from, to, holds });
        }
        self.values.undo(mark);
    }

    /// Adds what is still needed of an instruction to the new code. Returns whether control can pass it.
    fn instr(&mut self, mut instr: Instr) -> bool {
        let values = &mut self.values;
        instr.operands_mut(|value| *value = values.resolve(*value));
        let is_needed = match instr {
            Instr::Copy { to, from } => {
                values.replace(to, from);
                false
            }
            Instr::Compute { to, op, left, right } => {
                values.define(to, Expression::Compute(op, left, right));
                false
            }
            Instr::Select { to, test, yes, no } => {
                let (test, is_opposite) = values.cheaper_test(test);
                let (yes, no) = if is_opposite { (no, yes) } else { (yes, no) };
                values.define(to, Expression::Select(test, yes, no));
                false
            }
            Instr::Assume { value, low, high } => {
                values.known.narrow(values.number(value), (low.into(), high.into()))
            }
            Instr::Check { ref mut test, .. } => match values.decide(*test) {
                Some(true) => false,
                Some(false) => {
                    *test = NEVER;
                    values.instrs.push(instr);
                    return false;
                }
                None => {
                    let wanted = *test;
                    if self.extra == Extra::CheapenOverflowChecks && reads_flag(wanted) {
                        *test = values.as_comparison(wanted).unwrap_or(wanted);
                    }
                    values.learn(wanted, true);
                    true
                }
            },
            Instr::Get { to, cell } => {
                if let Some((low, high)) = values.function.range_of(cell) {
                    values.known.narrow(to.into(), (low.into(), high.into()));
                }
                true
            }
            Instr::LoadByte { to, address, byte } => {
                values.known.narrow(to.into(), (0, u8::MAX.into()));
                self.load_once(to, address.memory, Place::Byte(self.place(address), byte))
            }
            Instr::QueryWindow { to, query: WindowQuery::Byte(_), .. } => {
                values.known.narrow(to.into(), (0, u8::MAX.into()));
                true
            }
            Instr::Load { to, address } if values.function.types[to] == Type::Word => {
                self.load(to, address)
            }
            Instr::Store { address, from } if values.function.type_of(from) == Type::Word => {
                let place = self.place(address);
                self.words.forget_place(address.memory, place);
                self.words.remember(address.memory, Place::Word(place), from);
                true
            }
            _ => {
                self.words.forget(words::written_by(&instr));
                true
            }
        };
        if is_needed {
            self.values.instrs.push(instr);
        }
        true
    }

    fn place(&self, address: Address) -> Number {
        self.values.number(address.index).plus(address.offset)
    }

    /// Returns whether the load is needed.
    fn load(&mut self, to: Var, address: Address) -> bool {
        let (function, place) = (&*self.values.function, self.place(address));
        let table = match address.memory {
            Memory::List(Some(list)) if function.tables_are_constant && place.base.is_none() => {
                Some(&function.linked.image.lists[list.index()])
            }
            _ => None,
        };
        let constant = table.filter(|list| list.kind == ListKind::Table).and_then(|table| {
            table.words.get(place.offset.wrapping_sub(table.start) as u32 as usize).copied()
        });
        if let Some(constant) = constant {
            self.values.replace(to, constant.into());
            return false;
        }
        self.load_once(to, address.memory, Place::Word(place))
    }

    fn load_once(&mut self, to: Var, memory: Memory, place: Place) -> bool {
        let known = self.words.find(memory, place);
        match known {
            Some(value) => self.values.replace(to, value),
            None => self.words.remember(memory, place, to.into()),
        }
        known.is_none()
    }

    fn exit(&mut self, exit: &mut Exit) {
        match *exit {
            Exit::Branch { test, yes, no, odds } => {
                let decided = self.values.decide(test);
                let (test, is_opposite) = self.values.cheaper_test(test);
                let decided =
                    decided.or(self.values.decide(test).map(|holds| holds != is_opposite));
                *exit = match decided {
                    Some(holds) => Exit::Jump(if holds { yes } else { no }),
                    None if is_opposite => {
                        Exit::Branch { test, yes: no, no: yes, odds: 1.0 - odds }
                    }
                    None => Exit::Branch { test, yes, no, odds },
                };
            }
            Exit::Switch { index: Val::Const(index), ref table, otherwise } => {
                *exit = Exit::Jump(*table.get(index as u32 as usize).unwrap_or(&otherwise));
            }
            _ => {}
        }
    }
}
