//! Replaces the index checks of neighbouring words, such as the fields of one block, by one test.
//!
//! The test stands where the first check stood. If it fails, one of the checks is bound to fail, and a
//! cold copy of the original code runs up to that check. So the fault is the same, and so is
//! everything that was stored before it.

use aleph_rt::Word;
use rustc_hash::FxHashSet;

use super::definitions::Definitions;
use crate::flat::{Block, BlockId, Exit, Function, Instr, Op, Relation, Test, Val, Var};

/// How far ahead of a check its neighbours are looked for.
const WINDOW: usize = 256;
/// The instructions that may be copied for each check that is saved.
const COPIED_PER_CHECK: usize = 12;
/// A block that runs less often than this share of the hottest is not worth a copy.
const RARE: f32 = 0.02;

/// Checks that `base + offset` is below `bound`, for several offsets.
struct Group {
    base: Var,
    bound: Val,
    lowest: Word,
    highest: Word,
    /// In the block.
    positions: Vec<usize>,
}

pub fn run(function: &mut Function) -> bool {
    function.cut_long_blocks();
    let graph = function.graph();
    let peak = super::weights::estimate(function, &graph, &graph.loops());
    let definitions = Definitions::of(function);
    // Nothing is copied much more than once, on the whole.
    let mut allowance: usize = function.blocks.values().map(|block| block.instrs.len()).sum();
    let mut has_acted = false;
    for mut at in graph.order.iter().copied() {
        let mut start = 0;
        while function.blocks[at].weight >= RARE * peak && start < function.blocks[at].instrs.len()
        {
            let groups = groups_from(&function.blocks[at].instrs, start, &definitions);
            let saved: usize = groups.iter().map(|group| group.positions.len() - 1).sum();
            let end =
                groups.iter().flat_map(|group| &group.positions).max().map_or(start, |&end| end);
            if saved > 0 && end - start <= allowance.min(COPIED_PER_CHECK * saved) {
                allowance -= end - start;
                at = merge(function, at, start..end + 1, &groups);
                (start, has_acted) = (0, true);
            } else {
                start += 1;
            }
        }
    }
    has_acted
}

/// The groups that can be tested at `start`, if one of them begins there.
fn groups_from(instrs: &[Instr], start: usize, definitions: &Definitions) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let mut assigned = FxHashSet::default();
    let window = instrs.iter().enumerate().skip(start).take(WINDOW);
    for (position, instr) in window.take_while(|(_, instr)| !instr.is_call()) {
        instr.assigns(|var| _ = assigned.insert(Val::Var(var)));
        if let Instr::Check { test: Test { left, relation: Relation::Below, right: bound }, .. } =
            *instr
            && let (Some(base), offset) = definitions.split(left)
            && !assigned.contains(&base.into())
            && !assigned.contains(&bound)
        {
            let takes = |group: &&mut Group| {
                let span = group.highest.max(offset).abs_diff(group.lowest.min(offset));
                (group.base, group.bound) == (base, bound) && span <= u16::MAX.into()
            };
            if let Some(group) = groups.iter_mut().find(takes) {
                (group.lowest, group.highest) =
                    (group.lowest.min(offset), group.highest.max(offset));
                group.positions.push(position);
            } else {
                let positions = vec![position];
                groups.push(Group { base, bound, lowest: offset, highest: offset, positions });
            }
        } else if position == start {
            break;
        }
    }
    if groups.first().is_some_and(|first| first.positions.len() == 1) {
        groups.clear();
    }
    groups.retain(|group| group.positions.len() > 1);
    groups
}

/// Splits the block at the first check, and returns the part after the tests.
fn merge(
    function: &mut Function,
    at: BlockId,
    checked: std::ops::Range<usize>,
    groups: &[Group],
) -> BlockId {
    let block = &mut function.blocks[at];
    let replay = block.instrs[checked.clone()].to_vec();
    let rest = (checked.start..).zip(block.instrs.split_off(checked.start));
    let is_merged = |position| groups.iter().any(|group| group.positions.contains(&position));
    let instrs =
        rest.filter(|(position, _)| !is_merged(*position)).map(|(_, instr)| instr).collect();
    let (exit, arguments) = (block.exit.clone(), std::mem::take(&mut block.arguments));

    let mut tests = Vec::new();
    for &Group { base, bound, lowest, highest, .. } in groups {
        let to = function.new_var();
        let first = Instr::Compute { to, op: Op::Add, left: base.into(), right: lowest.into() };
        function.blocks[at].instrs.push(first);
        tests.push(Test::new(to, Relation::AllBelow(highest.abs_diff(lowest) as u16), bound));
    }
    let replay = Block { instrs: replay, cold: true, ..Block::new(Exit::Unreachable, 0.0) };
    let replay = function.add_block(replay);
    let passed = function.add_guards(at, &tests, replay);
    let block = &mut function.blocks[passed];
    (block.instrs, block.exit, block.arguments) = (instrs, exit, arguments);
    passed
}
