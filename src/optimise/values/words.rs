//! The words of memory whose values are at hand, because they have just been loaded or stored.

use cranelift_entity::SecondaryMap;

use super::knowledge::Number;
use crate::flat::{BlockId, Function, Instr, Memory, Val};
use crate::graph::{Dominators, Graph};

/// Older ones are forgotten: they would take registers, and time to search.
const MOST_WORDS: usize = 24;

#[derive(Clone, Default)]
pub struct Words(Vec<(Memory, Place, Val)>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Word(Number),
    /// A byte that lies some way after a word.
    Byte(Number, Val),
}

impl Words {
    pub fn find(&self, memory: Memory, place: Place) -> Option<Val> {
        self.0.iter().find(|word| word.1 == place && word.0.overlaps(memory)).map(|word| word.2)
    }

    pub fn remember(&mut self, memory: Memory, place: Place, value: Val) {
        if self.0.len() == MOST_WORDS {
            self.0.remove(0);
        }
        self.0.push((memory, place, value));
    }

    /// Forgets the words that a store of one word may hit.
    pub fn forget_place(&mut self, memory: Memory, place: Number) {
        let is_neighbour = |other| matches!(other, Place::Word(other) if other.base == place.base && other != place);
        self.0.retain(|word| !word.0.overlaps(memory) || is_neighbour(word.1));
    }

    pub fn forget(&mut self, written: Regions) {
        self.0.retain(|word| regions_of(word.0) & written == 0);
    }
}

/// A set of lists, which share bits by their index, and the scratch area, which has the top bit.
pub type Regions = u64;

fn regions_of(memory: Memory) -> Regions {
    match memory {
        Memory::List(Some(list)) => 1 << (list.0 % (Regions::BITS - 1)),
        Memory::List(None) | Memory::Lists => Regions::MAX >> 1,
        Memory::Scratch => 1 << (Regions::BITS - 1),
    }
}

/// No word is kept across a call: it would only be spilled.
pub fn written_by(instr: &Instr) -> Regions {
    match instr {
        Instr::Store { address, .. } => regions_of(address.memory),
        _ if instr.is_call() => Regions::MAX,
        _ => 0,
    }
}

/// For each block, what may be written between the end of its immediate dominator and its start.
pub fn written_on_the_way(
    function: &Function,
    graph: &Graph<BlockId>,
    dominators: &Dominators<BlockId>,
) -> SecondaryMap<BlockId, Regions> {
    let frontiers = dominators.frontiers(graph);
    let mut before = SecondaryMap::<BlockId, Regions>::new();
    let within = |&at: &BlockId| {
        (at, function.blocks[at].instrs.iter().fold(0, |all, instr| all | written_by(instr)))
    };
    let mut pending: Vec<_> = graph.order.iter().map(within).collect();
    while let Some((at, written)) = pending.pop() {
        for &join in &frontiers[at] {
            if written & !before[join] != 0 {
                before[join] |= written;
                pending.push((join, written));
            }
        }
    }
    before
}
