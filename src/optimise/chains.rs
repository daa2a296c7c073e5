//! Replaces the overflow checks of a long sum by one test.
//!
//! No addition or subtraction has overflowed if every partial result, wrapped or not, lies within
//! [`BIAS`] of zero. So the sum is made with that added, and the signs of its partial results are
//! gathered. If one is negative, a cold copy of the original code runs, which faults where it did.

use std::ops::Range;

use aleph_rt::Word;
use rustc_hash::FxHashSet;

use crate::flat::{Block, BlockId, Exit, Function, Instr, Op, Relation, Test, Val, Var};

const BIAS: Word = 1 << 30;
const FEWEST_LINKS: usize = 3;
/// The most instructions from one check of a chain to the next.
const LONGEST_GAP: usize = 8;

/// A check, and the calculation that follows it directly.
struct Link {
    position: usize,
    op: Op,
    /// The operand that is the result of the link before, and the other.
    partial: Val,
    term: Val,
    result: Var,
}

pub fn run(function: &mut Function) -> bool {
    function.cut_long_blocks();
    let mut has_acted = false;
    for mut at in function.blocks.keys() {
        let mut start = 0;
        while !function.blocks[at].cold && start < function.blocks[at].instrs.len() {
            let chain = chain_from(function, &function.blocks[at].instrs, start);
            if chain.len() >= FEWEST_LINKS {
                (at, start, has_acted) = (merge(function, at, &chain), 0, true);
            } else {
                start += 1;
            }
        }
    }
    has_acted
}

fn link_at(instrs: &[Instr], position: usize, before: Option<Var>) -> Option<Link> {
    let [Instr::Check { test, .. }, Instr::Compute { to: result, op, left, right }, ..] =
        instrs[position..]
    else {
        return None;
    };
    left.var().and(right.var())?;
    let is_checked = |left, right| test == Test::new(left, Relation::Fits(op), right);
    let adds = op == Op::Add && (is_checked(left, right) || is_checked(right, left));
    let (partial, term) = if adds && right.var() == before { (right, left) } else { (left, right) };
    let continues = before.is_none_or(|before| partial == before.into());
    (continues && (adds || op == Op::Subtract && is_checked(left, right))).then_some(Link {
        position,
        op,
        partial,
        term,
        result,
    })
}

/// Between the links lies only what can be done twice, and does no harm after an overflow.
fn chain_from(function: &Function, instrs: &[Instr], start: usize) -> Vec<Link> {
    let mut chain = Vec::from_iter(link_at(instrs, start, None));
    let mut unchecked = FxHashSet::default();
    let mut position = start + 2;
    while let Some(last) = chain.last().filter(|last| position - last.position <= LONGEST_GAP)
        && let Some(instr) = instrs.get(position)
    {
        unchecked.insert(Val::Var(last.result));
        if let Some(link) = link_at(instrs, position, Some(last.result)) {
            chain.push(link);
            position += 2;
            continue;
        }
        let mut needs_result = false;
        instr.operands(|value| needs_result |= unchecked.contains(value));
        let is_harmless = match *instr {
            Instr::Assume { .. } => true,
            Instr::Load { address, .. } => {
                !needs_result && function.linked.image.space.whole && address.is_near_its_index()
            }
            Instr::Compute { op, .. } => !needs_result && !op.divides(),
            _ => matches!(instr, Instr::Get { .. }),
        };
        if !is_harmless {
            break;
        }
        position += 1;
    }
    chain
}

/// Splits the block after the chain, and returns the part that follows.
fn merge(function: &mut Function, at: BlockId, chain: &[Link]) -> BlockId {
    let stretch: Range<usize> = chain[0].position..chain[chain.len() - 1].position + 2;
    let after = function.split_block(at, stretch.end);
    let mut block = function.take_block(at);
    let original = block.instrs.split_off(stretch.start);
    let mut compute = |instrs: &mut Vec<Instr>, left: Val, op, right| {
        let to = function.new_var();
        instrs.push(Instr::Compute { to, op, left, right });
        Val::Var(to)
    };
    let mut biased = compute(&mut block.instrs, chain[0].partial, Op::Add, BIAS.into());
    let (mut signs, mut done) = (biased, 0);
    for link in chain {
        let position = link.position - stretch.start;
        block.instrs.extend_from_slice(&original[done..position]);
        biased = compute(&mut block.instrs, biased, link.op, link.term);
        signs = compute(&mut block.instrs, signs, Op::Or, biased);
        let (to, right) = (link.result, Val::Const(-BIAS));
        block.instrs.push(Instr::Compute { to, op: Op::Add, left: biased, right });
        done = position + 2;
    }
    let no = function.add_block(Block {
        instrs: original,
        cold: true,
        ..Block::jump(after, Vec::new(), 0.0)
    });
    let test = Test::new(0, Relation::LessOrEqual, signs);
    function.blocks[at] = Block { exit: Exit::Branch { test, yes: after, no, odds: 1.0 }, ..block };
    after
}
