//! Puts each calculation where it is needed. Cranelift keeps the order that it is given.
//!
//! One that only some paths use moves down to those. One with a single variable among its operands
//! goes right before its first use, which takes no register more, and lets a counter keep its register
//! when it is raised.

use cranelift_entity::SecondaryMap;

use crate::flat::{BlockId, Function, Instr, Val, Var};
use crate::graph::{Dominators, Graph};

/// A calculation that keeps two values alive moves only to a block that runs this much less often.
const RARER: f32 = 0.7;
/// It moves past no more dominators than this.
const FARTHEST: usize = 64;

/// A block, and the instruction in it before which something goes.
type Point = (BlockId, usize);

const END: usize = usize::MAX;

pub fn run(function: &mut Function) -> bool {
    let graph = function.graph();
    super::weights::estimate(function, &graph, &graph.loops());
    let dominators = graph.dominators();
    // The latest point that comes before all uses of each variable seen so far.
    let mut needed = SecondaryMap::<Var, Option<Point>>::with_capacity(function.vars as usize);
    let note = |needed: &mut SecondaryMap<Var, Option<Point>>, value: &Val, point: Point| {
        if let Val::Var(var) = *value {
            needed[var] =
                Some(needed[var].map_or(point, |other| before_both(&dominators, other, point)));
        }
    };
    let mut placed = SecondaryMap::<BlockId, Vec<(usize, Instr)>>::new();
    let mut has_acted = false;
    // Going backwards, the users of a value are placed before it is.
    for &at in graph.order.iter().rev() {
        let end = (where_end_is_prepared(function, &graph, at), END);
        function.blocks[at].last_operands(|value| note(&mut needed, value, end));
        for (position, instr) in
            std::mem::take(&mut function.blocks[at].instrs).into_iter().enumerate().rev()
        {
            let mut point = (at, position);
            if let Instr::Compute { to, .. } | Instr::Select { to, .. } = instr
                && let Some(latest) = needed[to].filter(|latest| dominators.dominates(at, latest.0))
            {
                let mut variables = 0;
                instr.operands(|value| variables += usize::from(value.var().is_some()));
                point = best_point(function, &dominators, point, latest, variables <= 1);
            }
            has_acted |= point.0 != at || point.1 > position + 1;
            instr.operands(|value| note(&mut needed, value, point));
            placed[point.0].push((point.1, instr));
        }
    }
    for &at in &graph.order {
        // The sort is stable, so those that go to one point keep their order.
        placed[at].reverse();
        placed[at].sort_by_key(|(position, _)| *position);
        function.blocks[at].instrs = placed[at].drain(..).map(|(_, instr)| instr).collect();
    }
    has_acted
}

/// An empty block that only passes values back to the header of a loop is to stay empty, since it
/// then takes no jump of its own.
fn where_end_is_prepared(function: &Function, graph: &Graph<BlockId>, at: BlockId) -> BlockId {
    let block = &function.blocks[at];
    match (&graph.predecessors[at][..], &block.exit.successors()[..]) {
        (&[before], &[next]) if block.instrs.is_empty() && graph.retreats(at, next) => before,
        _ => at,
    }
}

fn before_both(dominators: &Dominators<BlockId>, one: Point, other: Point) -> Point {
    let mut common = one.0;
    while !dominators.dominates(common, other.0) {
        common = dominators.immediate[common];
    }
    let position = |point: Point| if point.0 == common { point.1 } else { END };
    (common, position(one).min(position(other)))
}

/// Chooses among the dominators of `latest`, up to the block in which the instruction stands `now`.
fn best_point(
    function: &Function,
    dominators: &Dominators<BlockId>,
    now: Point,
    latest: Point,
    is_free_to_move: bool,
) -> Point {
    let weight = |point: &Point| function.blocks[point.0].weight;
    let above = |point: &Point| (point.0 != now.0).then(|| (dominators.immediate[point.0], END));
    let points = std::iter::successors(Some(latest), above).take(FARTHEST);
    // Weights that should be equal differ by their rounding.
    let best =
        points.reduce(
            |later, earlier| if weight(&earlier) * 1.01 < weight(&later) { earlier } else { later },
        );
    let limit = weight(&now) * if is_free_to_move { 1.02 } else { RARER };
    best.filter(|best| weight(best) < limit).unwrap_or(now)
}
