//! Dominators by the method of Lengauer and Tarjan. The simpler methods take quadratic time on
//! graphs that an ALICE file can describe.

use super::{Edges, Graph, NONE, Vertex, VertexMap};

/// A vertex *dominates* another if every path from the entry to that one passes it.
pub struct Dominators<V = u32> {
    /// The nearest other dominator of each reachable vertex. The entry is its own.
    pub immediate: VertexMap<V, V>,
    /// A vertex dominates those whose interval lies in its own.
    intervals: VertexMap<V, (u32, u32)>,
}

/// The part of the search tree that has been dealt with. Vertices go by their place in the search.
struct Forest {
    /// The earliest vertex with a path to this one through later vertices only.
    semi: Vec<u32>,
    /// An ancestor, and the vertex with the least `semi` on the way up to it.
    links: Vec<(u32, u32)>,
    path: Vec<usize>,
}

impl Forest {
    /// The vertex with the least `semi` from this one up to, but without, its root.
    fn least(&mut self, vertex: usize) -> usize {
        let mut at = vertex;
        while self.links.get(self.links[at].0 as usize).is_some_and(|above| above.0 != NONE) {
            self.path.push(at);
            at = self.links[at].0 as usize;
        }
        while let Some(below) = self.path.pop() {
            let ((root, upper), own) = (self.links[at], self.links[below].1);
            let is_less = self.semi[upper as usize] < self.semi[own as usize];
            self.links[below] = (root, if is_less { upper } else { own });
            at = below;
        }
        self.links[vertex].1 as usize
    }
}

fn immediate_dominators<V: Vertex>(graph: &Graph<V>) -> VertexMap<V, V> {
    let count = graph.search_tree.len();
    let mut places = VertexMap::filled(NONE, graph.vertex_count());
    (0..).zip(&graph.search_tree).for_each(|(place, &(vertex, _))| places[vertex] = place);
    let mut forest = Forest {
        semi: (0..count as u32).collect(),
        links: (0..count as u32).map(|place| (NONE, place)).collect(),
        path: Vec::new(),
    };
    let mut dominator = vec![0; count];
    // For each vertex, a chain of those whose `semi` it is.
    let (mut first_waiting, mut next_waiting) = (vec![None; count], vec![None; count]);
    for (place, &(vertex, tree_parent)) in graph.search_tree.iter().enumerate().skip(1).rev() {
        for &from in &graph.predecessors[vertex] {
            let least = forest.least(places[from] as usize);
            forest.semi[place] = forest.semi[place].min(forest.semi[least]);
        }
        next_waiting[place] = first_waiting[forest.semi[place] as usize].replace(place);
        let parent = places[tree_parent] as usize;
        forest.links[place].0 = parent as u32;
        let chain = std::iter::successors(first_waiting[parent].take(), |&at| next_waiting[at]);
        for waiting in chain {
            let least = forest.least(waiting);
            dominator[waiting] =
                if forest.semi[least] < forest.semi[waiting] { least } else { parent };
        }
    }
    let mut immediate = VertexMap::filled(graph.order[0], graph.vertex_count());
    for (place, &(vertex, _)) in graph.search_tree.iter().enumerate() {
        if dominator[place] != forest.semi[place] as usize {
            dominator[place] = dominator[dominator[place]];
        }
        immediate[vertex] = graph.search_tree[dominator[place]].0;
    }
    immediate
}

impl<V: Vertex> Dominators<V> {
    pub(super) fn of(graph: &Graph<V>) -> Self {
        let immediate = immediate_dominators(graph);
        let mut sizes = VertexMap::filled(1, graph.vertex_count());
        for &vertex in graph.order[1..].iter().rev() {
            sizes[immediate[vertex]] += sizes[vertex];
        }
        let mut intervals = VertexMap::filled((0, 1), graph.vertex_count());
        for &vertex in &graph.order[1..] {
            let parent = &mut intervals[immediate[vertex]];
            let start = parent.1;
            parent.1 += sizes[vertex];
            intervals[vertex] = (start, start + 1);
        }
        Self { immediate, intervals }
    }

    pub fn dominates(&self, above: V, below: V) -> bool {
        let (start, end) = self.intervals[above];
        (start..end).contains(&self.intervals[below].0)
    }

    /// For each vertex its dominance frontier: the vertices that it does not strictly dominate, but that
    /// follow one which it dominates. There, what it has done meets other ways.
    pub fn frontiers(&self, graph: &Graph<V>) -> VertexMap<V, Edges<V>> {
        let mut frontiers = VertexMap::without_edges(graph.vertex_count());
        for &join in &graph.order {
            for &from in &graph.predecessors[join] {
                let mut above = from;
                while above != self.immediate[join] && frontiers[above].last() != Some(&join) {
                    frontiers[above].push(join);
                    above = self.immediate[above];
                }
            }
        }
        frontiers
    }

    /// The vertices in an order in which each is followed by all that it dominates.
    pub fn preorder(&self, graph: &Graph<V>) -> Vec<V> {
        let mut preorder = graph.order.clone();
        for &vertex in &graph.order {
            preorder[self.intervals[vertex].0 as usize] = vertex;
        }
        preorder
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vertex_dominates_those_that_cannot_be_reached_without_it() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let count = random.u32(1..14);
            let edges: Vec<Vec<u32>> = (0..count)
                .map(|_| (0..random.u32(..4)).map(|_| random.u32(..count)).collect())
                .collect();
            let stopping_at = |stop: u32| {
                let successors = |at: u32| if at == stop { &[][..] } else { &edges[at as usize] };
                Graph::new(edges.len(), 0, |at| successors(at).into())
            };
            let graph = stopping_at(NONE);
            let dominators = graph.dominators();
            for &above in &graph.order {
                let reached = stopping_at(above).order;
                for &below in &graph.order {
                    let expected = above == below || !reached.contains(&below);
                    assert_eq!(dominators.dominates(above, below), expected, "{edges:?}");
                }
            }
        }
    }
}
