//! Algorithms on directed graphs, for the nodes of ALICE, the blocks of flat code and the calls
//! between rules.
//!
//! A [`Graph`] is a snapshot of a control flow graph: its reverse postorder and its predecessors,
//! from which [`Dominators`] and natural [`Loop`]s follow. [`Components`] needs no entry and finds
//! the vertices that can reach each other. Nothing here recurses, and all of it takes nearly linear
//! time, because a user's program decides the size and shape of the graph.

mod components;
mod dominators;

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

pub use components::Components;
pub use dominators::Dominators;

const NONE: u32 = u32::MAX;

/// The name of a vertex. The vertices of a graph are numbered densely from 0.
pub trait Vertex: Copy + Ord {
    fn number(self) -> usize;
}

/// The nodes of an ALICE rule go by their position.
impl Vertex for u32 {
    fn number(self) -> usize {
        self as usize
    }
}

/// One value for each vertex.
#[derive(Clone, Debug)]
pub struct VertexMap<V, T>(Vec<T>, PhantomData<V>);

impl<V, T: Clone> VertexMap<V, T> {
    fn filled(value: T, count: usize) -> Self {
        Self(vec![value; count], PhantomData)
    }
}

impl<V> VertexMap<V, Edges<V>> {
    /// Much quicker than cloning an empty one so often.
    fn without_edges(count: usize) -> Self {
        Self(std::iter::repeat_with(Edges::new).take(count).collect(), PhantomData)
    }
}

impl<V: Vertex, T> Index<V> for VertexMap<V, T> {
    type Output = T;

    fn index(&self, vertex: V) -> &T {
        &self.0[vertex.number()]
    }
}

impl<V: Vertex, T> IndexMut<V> for VertexMap<V, T> {
    fn index_mut(&mut self, vertex: V) -> &mut T {
        &mut self.0[vertex.number()]
    }
}

type Edges<V> = SmallVec<[V; 2]>;

pub struct Graph<V = u32> {
    /// The reachable vertices in reverse postorder: apart from the edges that close cycles, each
    /// comes after its predecessors.
    pub order: Vec<V>,
    /// The index of each vertex in `order`.
    position: VertexMap<V, u32>,
    /// The reachable vertices in depth-first preorder, each with its parent in the search tree.
    search_tree: Vec<(V, V)>,
    /// Only reachable ones, latest in `order` first, and without repeats.
    pub predecessors: VertexMap<V, Edges<V>>,
    successors: VertexMap<V, Edges<V>>,
    dominators: OnceLock<Arc<Dominators<V>>>,
}

/// A natural loop: a header, and the vertices that it dominates and that lead back to it.
#[derive(Debug)]
pub struct Loop<V = u32> {
    /// In reverse postorder, so the header comes first.
    pub body: Vec<V>,
    /// The same vertices by number, for searching.
    sorted: Vec<V>,
}

impl<V: Vertex> Loop<V> {
    pub fn header(&self) -> V {
        self.body[0]
    }

    pub fn contains(&self, vertex: V) -> bool {
        self.sorted.binary_search(&vertex).is_ok()
    }
}

impl<V: Vertex> Graph<V> {
    /// Of two successors that are free to come in any order, the first is put first.
    pub fn new(count: usize, entry: V, successors_of: impl Fn(V) -> Edges<V>) -> Self {
        let mut order = Vec::with_capacity(count);
        let mut search_tree = Vec::with_capacity(count);
        let mut seen = VertexMap::filled(false, count);
        let mut successors = VertexMap::without_edges(count);
        // The vertices being searched, each with the number of successors that it has left.
        let mut path = Vec::with_capacity(count);
        let mut next = Some(entry);
        loop {
            if let Some(vertex) = next.filter(|&vertex| !seen[vertex]) {
                seen[vertex] = true;
                search_tree.push((vertex, path.last().map_or(vertex, |&(parent, _)| parent)));
                successors[vertex] = successors_of(vertex);
                path.push((vertex, successors[vertex].len()));
            }
            let Some((vertex, left)) = path.last_mut() else { break };
            if *left == 0 {
                order.push(*vertex);
                path.pop();
                next = None;
            } else {
                *left -= 1;
                next = Some(successors[*vertex][*left]);
            }
        }
        let mut position = VertexMap::filled(NONE, count);
        let mut predecessors = VertexMap::without_edges(count);
        for (from_end, &vertex) in order.iter().enumerate() {
            position[vertex] = (order.len() - 1 - from_end) as u32;
            for &successor in &successors[vertex] {
                if predecessors[successor].last() != Some(&vertex) {
                    predecessors[successor].push(vertex);
                }
            }
        }
        order.reverse();
        Self { order, position, search_tree, predecessors, successors, dominators: OnceLock::new() }
    }

    /// Whether a graph of so many vertices would be this one again.
    pub fn is_current(&self, count: usize, successors_of: impl Fn(V) -> Edges<V>) -> bool {
        count == self.vertex_count()
            && self.order.iter().all(|&at| successors_of(at).iter().eq(&self.successors[at]))
    }

    /// The number of vertices, reachable or not.
    fn vertex_count(&self) -> usize {
        self.position.0.len()
    }

    /// Whether an edge goes against the order. Every cycle has such an edge.
    pub fn retreats(&self, from: V, to: V) -> bool {
        self.position[to] <= self.position[from]
    }

    /// Whether a retreating edge ends here, be it of a natural loop or of any other cycle.
    pub fn starts_cycle(&self, vertex: V) -> bool {
        self.predecessors[vertex].first().is_some_and(|&from| self.retreats(from, vertex))
    }

    pub fn dominators(&self) -> Arc<Dominators<V>> {
        self.dominators.get_or_init(|| Dominators::of(self).into()).clone()
    }

    /// The vertices of a loop from which its next iteration starts.
    pub fn latches(&self, found: &Loop<V>) -> impl Iterator<Item = V> + Clone {
        self.predecessors[found.header()].iter().copied().filter(|&from| found.contains(from))
    }

    /// The vertices outside a loop from which it is entered.
    pub fn entries(&self, found: &Loop<V>) -> impl Iterator<Item = V> + Clone {
        self.predecessors[found.header()].iter().copied().filter(|&from| !found.contains(from))
    }

    /// The natural loops, inner ones first. Where they are nested absurdly deep the outer ones are
    /// left out, which keeps the work linear.
    pub fn loops(&self) -> Vec<Loop<V>> {
        let mut headers = self.order.iter().rev().filter(|&&at| self.starts_cycle(at)).peekable();
        if headers.peek().is_none() {
            return Vec::new();
        }
        let dominators = self.dominators();
        let mut allowance = 16 * self.order.len();
        let mut member_of = VertexMap::filled(None, self.vertex_count());
        let mut loops = Vec::new();
        for &header in headers {
            let latches = self.predecessors[header].iter().copied();
            let mut pending: Vec<V> =
                latches.filter(|&latch| dominators.dominates(header, latch)).collect();
            if pending.is_empty() {
                continue;
            }
            member_of[header] = Some(header);
            let mut body = vec![header];
            while let Some(vertex) = pending.pop() {
                if member_of[vertex].replace(header) != Some(header) {
                    body.push(vertex);
                    pending.extend(&self.predecessors[vertex]);
                }
            }
            let Some(left) = allowance.checked_sub(body.len()) else { break };
            allowance = left;
            body.sort_unstable();
            let sorted = body.clone();
            body.sort_unstable_by_key(|&vertex| self.position[vertex]);
            loops.push(Loop { body, sorted });
        }
        loops
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn graph(edges: &[&[u32]]) -> Graph {
        Graph::new(edges.len(), 0, |vertex| edges[vertex as usize].into())
    }

    #[test]
    fn nested_loops_come_inner_first() {
        let loops = graph(&[&[1], &[2, 5], &[3, 4], &[2], &[1], &[]]).loops();
        let bodies: Vec<_> = loops.iter().map(|found| &found.body[..]).collect();
        assert_eq!(bodies, [&[2, 3][..], &[1, 2, 3, 4]]);
    }

    #[test]
    fn a_cycle_with_two_entries_is_no_loop_but_is_noticed() {
        let graph = graph(&[&[1, 2], &[2], &[1]]);
        assert!(graph.loops().is_empty());
        assert!(graph.starts_cycle(1) || graph.starts_cycle(2));
    }

    #[test]
    fn a_join_is_dominated_by_the_fork_only() {
        let dominators = graph(&[&[1, 2], &[3], &[3], &[]]).dominators();
        assert_eq!(dominators.immediate.0, [0, 0, 0, 0]);
        assert!(dominators.dominates(0, 3) && !dominators.dominates(1, 3));
    }
}
