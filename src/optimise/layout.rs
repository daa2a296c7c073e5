//! Decides which successor follows each branch, and which blocks go out of line.

use cranelift_entity::SecondaryMap;

use crate::flat::{BlockId, Exit, Function};

/// A way that is taken less often than this is placed out of line.
const RARE: f32 = 0.02;

pub fn run(function: &mut Function) -> bool {
    let graph = function.graph();
    let loops = graph.loops();
    let mut innermost = SecondaryMap::with_default(None);
    for found in loops.iter().rev() {
        found.body.iter().for_each(|&block| innermost[block] = Some(found));
    }
    let mut has_acted = false;
    let mut warm = SecondaryMap::with_default(false);
    warm[BlockId::ENTRY] = true;
    for &at in &graph.order {
        let block = &mut function.blocks[at];
        has_acted |= !block.cold && !warm[at];
        block.cold |= !warm[at];
        let mut rare = None;
        if let Exit::Branch { yes, no, odds, .. } = &mut block.exit {
            let stays = |to: BlockId| innermost[at].is_none_or(|found| found.contains(to));
            if stays(*yes) != stays(*no) {
                // The body of a loop stays in one piece, and what follows it is not rare.
                *odds = if stays(*yes) { 1.0 } else { 0.0 };
            } else if odds.min(1.0 - *odds) < RARE {
                rare = Some(if *odds < 0.5 { *yes } else { *no });
            }
        }
        for successor in block.exit.successors() {
            warm[successor] |= !block.cold && rare != Some(successor);
        }
    }
    has_acted
}
