//! Checks what every pass must leave true of a flat function.

use rustc_hash::FxHashSet;

use super::code::{Exit, Instr, MAX_DETAILS};
use super::function::Function;
use super::values::{BlockId, Val, Var};
use crate::graph::Graph;

pub fn run(function: &Function) -> Result<(), String> {
    let is_block = |&block: &BlockId| block != BlockId::ENTRY && function.blocks.is_valid(block);
    let mut all_targets = function.blocks.values().flat_map(|block| block.exit.successors());
    if let Some(target) = all_targets.find(|target| !is_block(target)) {
        return Err(format!("an edge leads to {target}, which is the entry or no block"));
    }
    // A pass need not keep unreachable blocks in order.
    let graph = function.graph();
    for (at, block) in graph.order.iter().map(|&at| (at, &function.blocks[at])) {
        if matches!(&block.exit, Exit::Return(values) if values.len() != function.results) {
            return Err(format!("{at} returns the wrong number of results"));
        }
        let passes_all = |&to: &BlockId| {
            let wanted = function.blocks[to].parameters.iter().map(|&var| function.types[var]);
            wanted.eq(block.arguments.iter().map(|&value| function.type_of(value)))
        };
        let may_pass = matches!(block.exit, Exit::Jump(_)) || block.arguments.is_empty();
        if !(may_pass && block.exit.successors().iter().all(passes_all)) {
            return Err(format!("the arguments of {at} do not fit the parameters"));
        }
        for instr in &block.instrs {
            if let Instr::Check { site, details, .. } = instr
                && (details.len() > MAX_DETAILS || function.sites[*site].failure.is_none())
            {
                return Err(format!("a check in {at} cannot be reported"));
            }
        }
    }
    assigned_before_use(function, &graph)
}

/// Searches back from each use for a path from the entry on which the variable is not assigned.
fn assigned_before_use(function: &Function, graph: &Graph<BlockId>) -> Result<(), String> {
    let mut assigned: FxHashSet<(BlockId, Var)> =
        function.parameters.iter().map(|&var| (BlockId::ENTRY, var)).collect();
    let mut needed = Vec::new();
    for &at in &graph.order {
        let block = &function.blocks[at];
        assigned.extend(block.parameters.iter().map(|&var| (at, var)));
        let mut need = |assigned: &FxHashSet<_>, value: &Val| match *value {
            Val::Var(var) if !assigned.contains(&(at, var)) => needed.push((at, var)),
            _ => {}
        };
        for instr in &block.instrs {
            instr.operands(|value| need(&assigned, value));
            instr.assigns(|var| _ = assigned.insert((at, var)));
        }
        block.last_operands(|value| need(&assigned, value));
        block.assigns(|var| _ = assigned.insert((at, var)));
    }
    while let Some((at, var)) = needed.pop() {
        if at == BlockId::ENTRY {
            return Err(format!("{var} may be read before it is assigned"));
        }
        let predecessors = graph.predecessors[at].iter().map(|&from| (from, var));
        needed.extend(predecessors.filter(|&place| assigned.insert(place)));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flat::{Block, Relation, Test};

    #[test]
    fn a_variable_assigned_on_one_path_only_is_found() {
        let (parameter, result) = (Var::from_u32(0), Var::from_u32(1));
        let [entry, side, end] = [0, 1, 2].map(BlockId::from_u32);
        let test = Test::new(parameter, Relation::Less, 0);
        let exits = [
            Exit::Branch { test, yes: side, no: end, odds: 0.5 },
            Exit::Jump(end),
            Exit::Return(vec![result.into()]),
        ];
        let blocks = exits.into_iter().map(|exit| Block::new(exit, 1.0)).collect();
        let mut function = Function {
            parameters: vec![parameter],
            results: 1,
            blocks,
            vars: 2,
            ..Function::default()
        };
        let assignment = Instr::Copy { to: result, from: 7.into() };
        function.blocks[side].instrs.push(assignment.clone());
        assert_eq!(run(&function), Err("v1 may be read before it is assigned".into()));
        function.blocks[entry].instrs.push(assignment);
        assert_eq!(run(&function), Ok(()));
    }
}
