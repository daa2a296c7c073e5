//! Fewer branches: two comparisons that test a range become one, and a jump to a return returns.

use aleph_rt::Word;

use crate::flat::{BlockId, Exit, Function, Instr, Op, Relation, Test, Val, Var};

/// A branch that compares a variable with a constant, seen from one of its ways.
struct Bound {
    var: Var,
    /// The values that go that way.
    range: (i64, i64),
    odds: f32,
    other_way: BlockId,
}

fn bound(exit: &Exit, way: BlockId) -> Option<Bound> {
    let Exit::Branch { test, yes, no, odds } = *exit else { return None };
    let strict = match test.relation {
        Relation::Less => 1,
        Relation::LessOrEqual => 0,
        _ => return None,
    };
    // The test holds on one side of `edge`, which is the least value of the upper side.
    let (var, edge, holds_above) = match (test.left, test.right) {
        (Val::Var(var), Val::Const(limit)) => (var, i64::from(limit) + 1 - strict, false),
        (Val::Const(limit), Val::Var(var)) => (var, i64::from(limit) + strict, true),
        _ => return None,
    };
    let range = if holds_above == (way == yes) {
        (edge, Word::MAX.into())
    } else {
        (Word::MIN.into(), edge - 1)
    };
    let (odds, other_way) = if way == yes { (odds, no) } else { (1.0 - odds, yes) };
    Some(Bound { var, range, odds, other_way })
}

/// Where control goes on from the start of a block, and with which arguments.
fn destination(function: &Function, at: BlockId) -> (BlockId, &[Val]) {
    let block = &function.blocks[at];
    match block.exit {
        Exit::Jump(next) if block.size() == 0 => (next, &block.arguments),
        _ => (at, &[]),
    }
}

pub fn join_ranges(function: &mut Function) -> bool {
    let graph = function.graph();
    let mut has_acted = false;
    for &second in graph.order.iter().rev() {
        let [first] = graph.predecessors[second][..] else { continue };
        let (above, below) = (&function.blocks[first], &function.blocks[second]);
        let Some(one) = bound(&above.exit, second).filter(|_| below.size() == 0) else { continue };
        let Exit::Branch { yes, no, .. } = below.exit else { continue };
        let is_outside = |way| destination(function, way) == destination(function, one.other_way);
        let inside = if is_outside(yes) { no } else { yes };
        let Some(other) = bound(&below.exit, inside) else { continue };
        let (low, high) = (one.range.0.max(other.range.0), one.range.1.min(other.range.1));
        if let Ok(width @ 1..) = Word::try_from(high - low + 1)
            && one.var == other.var
            && is_outside(other.other_way)
        {
            let (to, left, right) = (function.new_var(), one.var.into(), (low as Word).into());
            let block = &mut function.blocks[first];
            block.instrs.push(Instr::Compute { to, op: Op::Subtract, left, right });
            let test = Test::new(to, Relation::Below, width);
            block.exit =
                Exit::Branch { test, yes: inside, no: one.other_way, odds: one.odds * other.odds };
            has_acted = true;
        }
    }
    has_acted
}

/// Besides its jump, a shared return would make all ways keep their results in the same registers.
pub fn copy_returns(function: &mut Function) -> bool {
    let mut has_acted = false;
    for &at in function.graph().order.iter().rev() {
        let Exit::Jump(next) = function.blocks[at].exit else { continue };
        let end = &function.blocks[next];
        if matches!(end.exit, Exit::Return(_)) && end.size() == 0 && !function.blocks[at].cold {
            let (parameters, mut exit) = (end.parameters.clone(), end.exit.clone());
            let block = &mut function.blocks[at];
            let arguments = std::mem::take(&mut block.arguments);
            exit.operands_mut(|value| {
                let position = parameters.iter().position(|&var| *value == var.into());
                *value = position.map_or(*value, |position| arguments[position]);
            });
            block.exit = exit;
            has_acted = true;
        }
    }
    has_acted
}
