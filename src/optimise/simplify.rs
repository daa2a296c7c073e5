//! Tidies the control flow: skips empty blocks, joins chains of blocks, drops unreachable ones and
//! numbers the rest in reverse postorder.

use std::mem;

use cranelift_entity::SecondaryMap;

use crate::flat::{Block, BlockId, Exit, Function, Instr, Val};

pub fn run(function: &mut Function) -> bool {
    let count = function.blocks.len();
    if function.blocks.values().any(|block| block.instrs.is_empty() && !block.parameters.is_empty())
    {
        skip_empty_joins(function);
    }
    skip_empty_blocks(function);
    let graph = function.graph();
    let joins_next = |block: &Block| matches!(block.exit, Exit::Jump(next) if graph.predecessors[next].len() == 1);
    if graph.order.iter().copied().eq(function.blocks.keys())
        && !function.blocks.values().any(joins_next)
    {
        return false;
    }
    let mut old = mem::take(&mut function.blocks);
    let mut take = |at: BlockId| mem::replace(&mut old[at], Block::new(Exit::Unreachable, 0.0));
    let mut numbers = SecondaryMap::<_, Option<BlockId>>::new();
    numbers.resize(count);
    function.blocks.reserve(graph.order.len());
    for &start in &graph.order {
        if numbers[start].is_some() {
            continue;
        }
        let number = Some(function.blocks.next_key());
        numbers[start] = number;
        let mut block = take(start);
        while let Exit::Jump(next) = block.exit
            && graph.predecessors[next].len() == 1
        {
            numbers[next] = number;
            let next = take(next);
            let passed = next.parameters.into_iter().zip(block.arguments);
            block.instrs.extend(passed.map(|(to, from)| Instr::Copy { to, from }));
            block.instrs.extend(next.instrs);
            (block.exit, block.arguments, block.span) = (next.exit, next.arguments, next.span);
            block.weight = block.weight.max(next.weight);
        }
        function.blocks.push(block);
    }
    for successor in function.blocks.values_mut().flat_map(|block| block.exit.successors_mut()) {
        *successor = numbers[*successor].expect("a successor is reachable");
    }
    function.blocks.len() != count
}

/// Lets a jump pass by a block that only hands its parameters on.
fn skip_empty_joins(function: &mut Function) {
    let graph = function.graph();
    for &at in graph.order.iter().rev() {
        let Exit::Jump(join) = function.blocks[at].exit else { continue };
        let Block { parameters, instrs, exit: Exit::Jump(next), arguments, .. } =
            &function.blocks[join]
        else {
            continue;
        };
        // If the join dominated the next block, its parameters might be used there.
        let mut ways_in = graph.predecessors[*next].iter().rev();
        let is_side_way = graph.retreats(join, *next)
            || ways_in.nth(1).is_some_and(|&second| !graph.retreats(second, *next));
        if instrs.is_empty() && is_side_way && !graph.starts_cycle(join) {
            let own = &function.blocks[at].arguments;
            let passed = |value: &Val| {
                let position = parameters.iter().position(|&var| *value == var.into());
                position.map_or(*value, |position| own[position])
            };
            let (exit, arguments) = (Exit::Jump(*next), arguments.iter().map(passed).collect());
            (function.blocks[at].exit, function.blocks[at].arguments) = (exit, arguments);
        }
    }
}

/// Lets any edge pass by a block that has no instructions and takes and passes no values.
fn skip_empty_blocks(function: &mut Function) {
    let mut ends = SecondaryMap::<BlockId, Option<BlockId>>::new();
    ends.resize(function.blocks.len());
    let mut chain = Vec::new();
    for mut at in function.blocks.keys() {
        // A block is its own end while the chain is followed, which also stops a cycle.
        while ends[at].is_none() {
            ends[at] = Some(at);
            chain.push(at);
            let block = &function.blocks[at];
            if let Exit::Jump(next) = block.exit
                && block.instrs.len() + block.parameters.len() + block.arguments.len() == 0
            {
                at = next;
            }
        }
        let end = ends[at];
        chain.drain(..).for_each(|link| ends[link] = end);
    }
    for block in function.blocks.values_mut() {
        for successor in block.exit.successors_mut() {
            *successor = ends[*successor].unwrap_or(*successor);
        }
        if let Exit::Branch { yes, no, .. } = block.exit
            && yes == no
        {
            block.exit = Exit::Jump(yes);
        }
    }
}
