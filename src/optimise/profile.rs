//! The shape of one rule, what its unoptimised code has counted, and the estimates drawn from that.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Graph, Loop};
use crate::alice::{Next, Node, Rule, Step};

/// The chance given to leaving a loop that has not run yet.
const LEAVING: f32 = 0.15;
/// The most turns that a loop is expected to make.
const MOST_TURNS: f32 = 1000.0;

pub struct Profile {
    /// None if the rule has no node to start with.
    pub graph: Option<Graph>,
    pub loops: Vec<Loop>,
    loop_at: FxHashMap<u32, usize>,
    /// For each node, its first counter. It has one for each of its [`ways`].
    first_counter: Vec<u32>,
    /// Written by generated code, without locking: a count lost between threads does no harm.
    counters: Box<[AtomicI32]>,
}

/// The successors of a node: failure then success, or those of its classes.
pub fn ways(node: &Node) -> SmallVec<[Next; 2]> {
    match &node.step {
        Step::Classify(classification) => {
            classification.classes.iter().map(|class| class.next).collect()
        }
        _ => [node.failure, node.success].into(),
    }
}

pub fn node_of(next: Next) -> Option<u32> {
    match next {
        Next::Node(node) => Some(node),
        _ => None,
    }
}

impl Profile {
    pub fn new(rule: &Rule) -> Self {
        let graph = node_of(rule.entry).map(|entry| {
            Graph::new(rule.nodes.len(), entry, |node| {
                ways(&rule.nodes[node as usize]).into_iter().rev().filter_map(node_of).collect()
            })
        });
        let loops = graph.as_ref().map(Graph::loops).unwrap_or_default();
        let loop_at = loops.iter().enumerate().map(|(at, found)| (found.header(), at)).collect();
        let mut count = 0;
        let first_counter = (rule.nodes.iter())
            .map(|node| {
                let first = count;
                count += ways(node).len() as u32;
                first
            })
            .collect();
        let counters = (0..count).map(|_| AtomicI32::new(0)).collect();
        Self { graph, loops, loop_at, first_counter, counters }
    }

    pub fn loop_at(&self, header: u32) -> Option<&Loop> {
        self.loop_at.get(&header).map(|&at| &self.loops[at])
    }

    pub fn starts_cycle(&self, node: u32) -> bool {
        self.graph.as_ref().is_some_and(|graph| graph.starts_cycle(node))
    }

    /// The address of the counter for one of the ways out of a node.
    pub fn counter(&self, node: u32, way: usize) -> usize {
        self.counters[self.first_counter[node as usize] as usize + way].as_ptr() as usize
    }

    /// Where control goes on when it leaves a loop, each place once.
    pub fn exits(&self, rule: &Rule, found: &Loop) -> Vec<Next> {
        let all = found.body.iter().flat_map(|&node| ways(&rule.nodes[node as usize]));
        let mut seen = rustc_hash::FxHashSet::default();
        all.filter(|&next| {
            next != Next::Never && !node_of(next).is_some_and(|to| found.contains(to))
        })
        .filter(|&next| seen.insert(next))
        .collect()
    }

    /// Estimates for one call of the rule, or one run of its loop at `start`.
    pub fn estimate(&self, rule: &Rule, start: Option<u32>) -> Estimate {
        let mut estimate = Estimate {
            visits: vec![0.0; rule.nodes.len()],
            odds: vec![SmallVec::new(); rule.nodes.len()],
        };
        let Some(graph) = &self.graph else { return estimate };
        let mut innermost = vec![None; rule.nodes.len()];
        for found in self.loops.iter().rev() {
            found.body.iter().for_each(|&node| innermost[node as usize] = Some(found));
        }
        for &node in &graph.order {
            estimate.odds[node as usize] = self.odds(rule, node, innermost[node as usize]);
        }
        // The method of Wu and Larus: each loop multiplies the visits of its header.
        let mut turns = vec![1.0; rule.nodes.len()];
        for found in &self.loops {
            let again = estimate.spread(rule, graph, &found.body, &turns);
            turns[found.header() as usize] = 1.0 / (1.0 - again).max(1.0 / MOST_TURNS);
        }
        let whole = start.and_then(|header| self.loop_at(header));
        estimate.spread(rule, graph, whole.map_or(&graph.order, |found| &found.body), &turns);
        estimate
    }

    fn odds(&self, rule: &Rule, node: u32, inside: Option<&Loop>) -> SmallVec<[f32; 2]> {
        let first = self.first_counter[node as usize] as usize;
        let guess = |next: Next| match (next, inside) {
            (Next::Never, _) => 0.0,
            (_, Some(found)) if !node_of(next).is_some_and(|to| found.contains(to)) => LEAVING,
            _ => 1.0 - LEAVING,
        };
        // The guess decides only until something has been counted.
        let shares: SmallVec<[f32; 2]> = (ways(&rule.nodes[node as usize]).into_iter())
            .zip(&self.counters[first..])
            .map(|(next, count)| count.load(Relaxed) as u32 as f32 + guess(next))
            .collect();
        let total = shares.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        shares.into_iter().map(|share| share / total).collect()
    }
}

pub struct Estimate {
    /// For each node.
    pub visits: Vec<f32>,
    /// For each node, the chance of each of its [`ways`].
    pub odds: Vec<SmallVec<[f32; 2]>>,
}

impl Estimate {
    /// Sends one visit through `nodes`, and returns how much of it comes back to the first.
    fn spread(&mut self, rule: &Rule, graph: &Graph, nodes: &[u32], turns: &[f32]) -> f32 {
        nodes.iter().for_each(|&node| self.visits[node as usize] = 0.0);
        self.visits[nodes[0] as usize] = 1.0;
        let mut again = 0.0;
        for &node in nodes {
            let visits = (self.visits[node as usize] * turns[node as usize]).min(1e12);
            self.visits[node as usize] = visits;
            for (next, odds) in
                ways(&rule.nodes[node as usize]).iter().zip(&self.odds[node as usize])
            {
                match node_of(*next) {
                    Some(to) if to == nodes[0] => again += visits * odds,
                    Some(to) if !graph.retreats(node, to) => {
                        self.visits[to as usize] += visits * odds
                    }
                    _ => {}
                }
            }
        }
        again
    }
}
