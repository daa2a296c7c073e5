//! The passes over loops, and what they share.
//!
//! [`Loops`] finds the natural loops and gives each a *preheader*: the one block that enters it, in
//! which code can be put that runs once. `linear` finds the values that move by a fixed step in each
//! iteration, and `count` the test that limits the number of iterations. On those rest `version`,
//! `unroll` and `vectorise`, which all put a faster copy of a loop in front of it, behind *guards*
//! that send control to the original whenever the copy's assumptions do not hold. `accesses` tells which
//! loads and stores can meet, for `promote` and `sink`.

mod accesses;
mod count;
mod hoist;
mod linear;
mod promote;
mod recurrences;
mod rotate;
mod sink;
mod unroll;
mod unswitch;
mod vectorise;
mod version;

use std::rc::Rc;
use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

pub use hoist::run as hoist;
pub use promote::run as promote;
pub use recurrences::{rebase_counters, regroup_sums};
pub use rotate::run as rotate;
pub use sink::run as sink;
pub use unroll::{peel, unroll};
pub use unswitch::run as unswitch;
pub use vectorise::run as vectorise;
pub use version::{version, version_outer};

use super::definitions::Definitions;
use crate::flat::{Block, BlockId, Cell, Changes, Exit, Function, Instr, Memory, Val, Var};
use crate::graph::{Dominators, Graph};

pub type Loop = crate::graph::Loop<BlockId>;

/// A loop that runs less often than this share of the function's hottest code is not worth a copy.
const RARE: f32 = 0.01;

pub struct Loops {
    pub graph: Rc<Graph<BlockId>>,
    /// Inner ones first.
    pub all: Vec<Loop>,
    dominators: Arc<Dominators<BlockId>>,
    definitions: Definitions,
    /// The greatest weight of any block.
    peak: f32,
}

impl Loops {
    /// None if there is no loop. Adds the missing preheaders, and brings the weights up to date.
    pub fn of(function: &mut Function) -> Option<Self> {
        // Most functions have no edge that leads to an earlier block, and so need no graph.
        let leads_back =
            |(at, block): (BlockId, &Block)| block.exit.successors().iter().any(|&to| to <= at);
        if !function.blocks.iter().any(leads_back) {
            return None;
        }
        let mut graph = function.graph();
        let mut all = graph.loops();
        if all.is_empty() {
            return None;
        }
        // An added block can make the search give up at another loop, or find one more.
        if all.iter().filter(|found| add_preheader(function, &graph, found)).count() > 0 {
            graph = function.graph();
            all = graph.loops();
            all.retain(|found| has_preheader(function, &graph, found));
        }
        let peak = super::weights::estimate(function, &graph, &all);
        let (dominators, definitions) = (graph.dominators(), Definitions::of(function));
        Some(Self { graph, all, dominators, definitions, peak })
    }

    pub fn preheader(&self, found: &Loop) -> BlockId {
        self.graph.entries(found).next().expect("a loop is entered")
    }

    /// How often its header is expected to run each time that it is entered.
    fn iterations(&self, function: &Function, found: &Loop) -> f32 {
        let entries = function.blocks[self.preheader(found)].weight;
        function.blocks[found.header()].weight / entries.max(f32::MIN_POSITIVE)
    }

    /// The hot loops of at most `longest` instructions that hold no other cycle and call no rule.
    fn candidates(&self, function: &Function, longest: usize) -> Vec<&Loop> {
        let is_candidate = |found: &&Loop| {
            self.is_hot(function, found)
                && size(function, found) <= longest
                && self.is_innermost(found)
                && !instrs(function, found).any(Instr::is_call)
        };
        self.all.iter().filter(is_candidate).collect()
    }

    fn is_hot(&self, function: &Function, found: &Loop) -> bool {
        function.blocks[found.header()].weight >= RARE * self.peak
    }

    fn is_innermost(&self, found: &Loop) -> bool {
        !found.body[1..].iter().any(|&at| self.graph.starts_cycle(at))
    }

    /// The number of places that read each variable.
    fn uses(&self, function: &Function) -> SecondaryMap<Var, u32> {
        let mut uses = SecondaryMap::<Var, u32>::with_capacity(function.vars as usize);
        for block in self.graph.order.iter().map(|&at| &function.blocks[at]) {
            let mut count = |value: &Val| value.var().into_iter().for_each(|var| uses[var] += 1);
            block.instrs.iter().for_each(|instr| instr.operands(&mut count));
            block.last_operands(count);
        }
        uses
    }

    /// Whether a value is made before the loop starts.
    fn is_outside(&self, found: &Loop, value: Val) -> bool {
        value.var().is_none_or(|var| !found.contains(self.definitions.blocks[var]))
    }
}

fn has_preheader(function: &Function, graph: &Graph<BlockId>, found: &Loop) -> bool {
    let mut entries = graph.entries(found);
    let jumps =
        entries.next().is_some_and(|from| matches!(function.blocks[from].exit, Exit::Jump(_)));
    jumps && entries.next().is_none()
}

fn add_preheader(function: &mut Function, graph: &Graph<BlockId>, found: &Loop) -> bool {
    if has_preheader(function, graph, found) {
        return false;
    }
    let header = &function.blocks[found.header()];
    let (own, weight, cold) = (header.parameters.clone(), header.weight, header.cold);
    let parameters =
        Vec::from_iter(own.iter().map(|&var| function.new_var_of(function.types[var])));
    let jump =
        Block::jump(found.header(), parameters.iter().map(|&var| var.into()).collect(), weight);
    let preheader = function.add_block(Block { parameters, cold, ..jump });
    graph.entries(found).for_each(|from| function.blocks[from].redirect(found.header(), preheader));
    true
}

fn instrs<'a>(function: &'a Function, found: &'a Loop) -> impl Iterator<Item = &'a Instr> {
    found.body.iter().flat_map(|&at| &function.blocks[at].instrs)
}

/// The edges that leave a loop.
fn exits(function: &Function, found: &Loop) -> Vec<(BlockId, BlockId)> {
    let mut exits = Vec::new();
    for &from in &found.body {
        let ways = function.blocks[from].exit.successors().into_iter();
        exits.extend(ways.filter(|&to| !found.contains(to)).map(|to| (from, to)));
    }
    exits
}

/// Has instructions done on the way from a branch to one of its targets.
fn add_to_edge(function: &mut Function, from: BlockId, to: BlockId, instrs: Vec<Instr>) {
    let Block { weight, cold, .. } = function.blocks[to];
    let between = function.add_block(Block { instrs, cold, ..Block::jump(to, Vec::new(), weight) });
    function.blocks[from].redirect(to, between);
}

/// Its instructions and branches.
fn size(function: &Function, found: &Loop) -> usize {
    let size = |block: &Block| block.size() + usize::from(!matches!(block.exit, Exit::Jump(_)));
    found.body.iter().map(|&at| size(&function.blocks[at])).sum()
}

/// Adds a copy of the loop, whose back edges lead to `next` or else to its own header. The copy keeps
/// the names of the variables. Returns the copy of each block.
fn copy(
    function: &mut Function,
    found: &Loop,
    next: Option<BlockId>,
) -> FxHashMap<BlockId, BlockId> {
    let numbers = (function.blocks.next_key().as_u32()..).map(BlockId::from_u32);
    let copies: FxHashMap<_, _> = found.body.iter().copied().zip(numbers).collect();
    for &original in &found.body {
        let mut block = function.blocks[original].clone();
        for to in block.exit.successors_mut() {
            let instead = next.filter(|_| *to == found.header());
            *to = instead.or(copies.get(to).copied()).unwrap_or(*to);
        }
        function.add_block(block);
    }
    copies
}

/// What a loop writes to memory.
struct Writes {
    cells: Vec<Cell>,
    memories: Vec<Memory>,
    by_calls: Option<Changes>,
}

impl Writes {
    /// Beyond so many different places, a loop is taken to write everywhere.
    const MOST: usize = 64;

    fn of(function: &Function, found: &Loop) -> Self {
        let mut writes = Self { cells: Vec::new(), memories: Vec::new(), by_calls: None };
        for instr in instrs(function, found) {
            match *instr {
                Instr::Set { cell, .. } if !writes.cells.contains(&cell) => writes.cells.push(cell),
                Instr::Store { address, .. } if !writes.memories.contains(&address.memory) => {
                    writes.memories.push(address.memory);
                }
                _ => {}
            }
            if let Some(changes) = function.changes_by(instr) {
                writes.by_calls.get_or_insert(Changes::NOTHING).add(changes);
            }
            if writes.cells.len() + writes.memories.len() > Self::MOST {
                writes.by_calls = Some(Changes::ANYTHING);
                break;
            }
        }
        writes
    }

    fn spares_cell(&self, cell: Cell) -> bool {
        cell.is_tracked()
            && !self.by_calls.is_some_and(|changes| changes.includes(cell))
            && !self.cells.iter().any(|written| written.may_be(cell))
    }

    fn spares_memory(&self, memory: Memory) -> bool {
        memory != Memory::Scratch
            && !self.by_calls.is_some_and(|changes| changes.words)
            && !self.memories.iter().any(|written| written.overlaps(memory))
    }
}
