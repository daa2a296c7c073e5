//! Dependence analysis: which loads and stores of a loop can meet in one word.

use aleph_rt::Word;

use super::linear::{Induction, Progression};
use crate::flat::{Address, BlockId, Instr, LANES, Type};

/// Distances and steps under this cannot add up to a wrap between two words of lists.
const NEAR: u32 = 1 << 28;
/// A loop with more is not looked at, since each is compared with all others.
const MOST_ACCESSES: usize = 96;

/// A load or a store.
pub struct Access {
    pub block: BlockId,
    pub position: usize,
    pub address: Address,
    pub kind: Type,
    pub is_store: bool,
    /// Whether its index is checked, and is made in front of the loop.
    pub is_fixed: bool,
    /// Whether it is checked, and every completed iteration makes it.
    is_certain: bool,
    /// That of its first word.
    walk: Option<Progression>,
}

impl Access {
    /// Whether the two are of the same words, and of one type.
    pub fn is_same(&self, other: &Self) -> bool {
        (self.address.memory, self.kind) == (other.address.memory, other.kind)
            && self.walk.is_some()
            && self.walk == other.walk
    }

    fn words(&self) -> Word {
        match self.kind {
            Type::Word => 1,
            Type::Real => 2,
            Type::Vector | Type::RealVector => LANES,
        }
    }

    /// How far above a fixed access it starts, and its step, if those are small constants.
    fn course_from(&self, fixed: &Self) -> Option<(Word, Word)> {
        let (walk, origin) = (self.walk.as_ref()?, fixed.walk.as_ref()?);
        let course = (walk.first.plus(-1, &origin.first).as_constant()?, walk.step.as_constant()?);
        (course.0.unsigned_abs() < NEAR && course.1.unsigned_abs() < NEAR).then_some(course)
    }
}

/// In the order of the code.
pub struct Accesses(pub Vec<Access>);

impl Accesses {
    pub fn of(induction: &Induction) -> Option<Self> {
        let Induction { function, loops, found, .. } = induction;
        let mut accesses = Vec::new();
        for &block in &found.body {
            let mut latches = loops.graph.latches(found);
            let always_runs = latches.all(|latch| loops.dominators.dominates(block, latch));
            for (position, instr) in function.blocks[block].instrs.iter().enumerate() {
                let (address, kind, is_store) = match *instr {
                    Instr::Load { to, address } => (address, function.types[to], false),
                    Instr::Store { address, from } => (address, function.type_of(from), true),
                    _ => continue,
                };
                let walk = induction
                    .progression(address.index)
                    .map(|walk| Progression { first: walk.first.offset(address.offset), ..walk });
                let is_fixed = address.is_checked() && loops.is_outside(found, address.index);
                let is_certain = address.is_checked() && always_runs;
                accesses.push(Access {
                    block,
                    position,
                    address,
                    kind,
                    is_store,
                    is_fixed,
                    is_certain,
                    walk,
                });
            }
        }
        (accesses.len() <= MOST_ACCESSES).then_some(Self(accesses))
    }

    /// Whether `other`, in any iteration, can touch a word of `fixed`.
    pub fn may_meet(&self, fixed: &Access, other: &Access) -> bool {
        if !fixed.address.memory.overlaps(other.address.memory) {
            return false;
        }
        let Some((distance, step)) = other.course_from(fixed) else { return true };
        // An index that moves away could wrap round and return, but not beside one that stays in a list.
        let cannot_wrap = || {
            let keeps_pace =
                |guide: &Access| guide.course_from(fixed).is_some_and(|it| it.1 == step);
            self.0.iter().any(|guide| guide.is_certain && keeps_pace(guide))
        };
        let stays_above = distance >= fixed.words() && step >= 0;
        let stays_below = distance <= -other.words() && step <= 0;
        !((stays_above || stays_below) && (step == 0 || cannot_wrap()))
    }
}
