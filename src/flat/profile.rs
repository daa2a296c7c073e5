//! The shape of one rule, what its baseline code has counted, and the estimates drawn from that.
//!
//! Counters take time to compile, so there are few: a test counts only its successes, and its
//! failures are the rest of the visits that flow to it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cranelift_entity::entity_impl;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::alice::{Call, Callee, Next, Node, Rule, Step};
use crate::graph::{Graph, Loop};
use crate::stdlib::{Code, Shortcut};

/// The chance given to leaving a loop that has not run yet.
const LEAVING: f32 = 0.03;
/// The most iterations that a loop is expected to make.
const MOST_ITERATIONS: f32 = 1000.0;

/// One of the execution counts of a program. Its number follows from the program alone.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Counter(pub u32);
entity_impl!(Counter, "counter");

/// The execution counts of a whole program, by [`Counter`]. Generated code writes them without
/// locking: a count that is lost between threads does no harm.
pub type Counts = Arc<[AtomicU32]>;

/// The counters that are set aside for a node: one for its visits, and one for each of its
/// classes or else for its successes. A node that handles a character also counts those beyond ASCII.
pub fn counters_for(node: &Node) -> u32 {
    match &node.step {
        Step::Classify(classification) => 1 + classification.classes.len() as u32,
        Step::Call(call) if handles_character(call) => 3,
        _ => 2,
    }
}

/// Whether its last affix is a character for which optimised code has a way of its own beyond ASCII.
pub fn handles_character(call: &Call) -> bool {
    use Shortcut::{AheadChar, ChangeCase, CharacterClass, GetChar, PutChar, StringElem};
    let Callee::Primitive(primitive) = call.callee else { return false };
    matches!(
        primitive.code,
        Code::Shortcut(
            GetChar | AheadChar | PutChar | StringElem | CharacterClass(..) | ChangeCase(..),
            _
        )
    )
}

pub struct Profile {
    /// None if the rule has no node to start with.
    pub graph: Option<Graph>,
    pub loops: Vec<Loop>,
    loop_at: FxHashMap<u32, usize>,
    /// For each node, whether its visits are counted because they do not follow from the ways into it.
    is_source: Vec<bool>,
    /// For each node, the counter of its visits. Its other counters follow.
    first_counter: Vec<u32>,
    counts: Counts,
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

/// Whether it is a node that can succeed and fail.
fn is_test(node: &Node) -> bool {
    matches!(node.step, Step::Call(_)) && node.failure != Next::Never
}

/// Where control goes on when it leaves a loop, each place once.
pub fn exits(rule: &Rule, found: &Loop) -> Vec<Next> {
    let all = found.body.iter().flat_map(|&node| ways(&rule.nodes[node as usize]));
    let mut seen = FxHashSet::default();
    all.filter(|&next| next != Next::Never && !node_of(next).is_some_and(|to| found.contains(to)))
        .filter(|&next| seen.insert(next))
        .collect()
}

impl Profile {
    /// The counters of the rule begin at `first`.
    pub fn new(rule: &Rule, counts: Counts, first: Counter) -> Self {
        let graph = node_of(rule.entry).map(|entry| {
            Graph::new(rule.nodes.len(), entry, |node| {
                ways(&rule.nodes[node as usize]).into_iter().rev().filter_map(node_of).collect()
            })
        });
        let loops = graph.as_ref().map(Graph::loops).unwrap_or_default();
        let loop_at = loops.iter().enumerate().map(|(at, found)| (found.header(), at)).collect();
        let mut count = first.0;
        let first_counter = (rule.nodes.iter())
            .map(|node| {
                let first = count;
                count += counters_for(node);
                first
            })
            .collect();
        let mut is_source = vec![false; rule.nodes.len()];
        if let Some(graph) = graph.as_ref().filter(|_| rule.nodes.iter().any(is_test)) {
            let starts = graph.order.iter().copied().filter(|&node| graph.starts_cycle(node));
            // An optimised loop counts nothing, but its exits lead back to baseline code.
            let ends = loops.iter().flat_map(|found| exits(rule, found)).filter_map(node_of);
            for node in starts.chain(ends).chain([graph.order[0]]) {
                is_source[node as usize] = true;
            }
        }
        Self { graph, loops, loop_at, is_source, first_counter, counts }
    }

    pub fn loop_at(&self, header: u32) -> Option<&Loop> {
        self.loop_at.get(&header).map(|&at| &self.loops[at])
    }

    pub fn starts_cycle(&self, node: u32) -> bool {
        self.graph.as_ref().is_some_and(|graph| graph.starts_cycle(node))
    }

    /// The counter for the visits of a node, if it needs one.
    pub fn visit_counter(&self, node: u32) -> Option<Counter> {
        self.is_source[node as usize].then(|| Counter(self.first_counter[node as usize]))
    }

    /// The counter for the successes of a node, if it needs one.
    pub fn success_counter(&self, rule: &Rule, node: u32) -> Option<Counter> {
        is_test(&rule.nodes[node as usize]).then(|| self.way_counter(node, 0))
    }

    /// The counter for one of the classes of a node.
    pub fn way_counter(&self, node: u32, class: usize) -> Counter {
        Counter(self.first_counter[node as usize] + 1 + class as u32)
    }

    /// For a node that [`handles_character`].
    pub fn unicode_counter(&self, node: u32) -> Counter {
        self.way_counter(node, 1)
    }

    pub fn has_met_unicode(&self, node: u32) -> bool {
        self.unicode_share(node) > 0.0
    }

    /// The characters beyond ASCII that a node has handled, for each of its successes.
    pub fn unicode_share(&self, node: u32) -> f32 {
        let count =
            |at: usize| self.counters_of(node).get(at).map_or(0, |count| count.load(Relaxed));
        count(2) as f32 / count(1).max(1) as f32
    }

    fn counters_of(&self, node: u32) -> &[AtomicU32] {
        self.counts.get(self.first_counter[node as usize] as usize..).unwrap_or_default()
    }

    /// Scales the counts of the rule down until none exceeds `most`.
    pub fn fade(&self, rule: &Rule, most: u32) {
        let all = rule.nodes.iter().map(counters_for).sum::<u32>() as usize;
        let counters = if all == 0 { &[] } else { &self.counters_of(0)[..all] };
        let largest = counters.iter().map(|count| count.load(Relaxed)).max().unwrap_or(0);
        for count in counters.iter().filter(|_| largest > most) {
            let scaled = u64::from(count.load(Relaxed)) * u64::from(most) / u64::from(largest);
            count.store(scaled as u32, Relaxed);
        }
    }

    /// How often each way out of a node was taken, given the visits that flow to it.
    fn counts(&self, rule: &Rule, at: u32, inflow: u32) -> SmallVec<[u32; 2]> {
        let (node, counters) = (&rule.nodes[at as usize], self.counters_of(at));
        let count = |counter: usize| counters.get(counter).map_or(0, |count| count.load(Relaxed));
        let visits = if self.is_source[at as usize] { count(0) } else { inflow };
        match &node.step {
            Step::Classify(classification) => {
                (1..=classification.classes.len()).map(count).collect()
            }
            _ if is_test(node) => [visits.saturating_sub(count(1)), count(1)].into(),
            _ => [0, visits].into(),
        }
    }

    /// Estimates for one call of the rule, or one run of its loop at `start`.
    pub fn estimate(&self, rule: &Rule, start: Option<u32>) -> Estimate {
        let mut estimate = Estimate {
            visits: vec![0.0; rule.nodes.len()],
            odds: vec![SmallVec::new(); rule.nodes.len()],
            enclosing: vec![None; rule.nodes.len()],
        };
        let Some(graph) = &self.graph else { return estimate };
        let whole = start.and_then(|header| self.loop_at(header));
        let nodes = whole.map_or(&graph.order, |found| &found.body);
        // Inner loops come first, as their headers are later in the order.
        let loops = nodes.iter().rev().filter_map(|&node| self.loop_at(node));
        let mut innermost = vec![None; rule.nodes.len()];
        for found in loops.clone().rev() {
            found.body.iter().for_each(|&node| innermost[node as usize] = Some(found));
            for &node in &found.body[1..] {
                estimate.enclosing[node as usize] = Some(found.header());
            }
        }
        let mut inflows = vec![0_u32; rule.nodes.len()];
        for &node in nodes {
            let ways = ways(&rule.nodes[node as usize]);
            let counts = self.counts(rule, node, inflows[node as usize]);
            for (&next, &count) in ways.iter().zip(&counts) {
                if let Some(to) = node_of(next) {
                    inflows[to as usize] = inflows[to as usize].saturating_add(count);
                }
            }
            estimate.odds[node as usize] = odds(&ways, &counts, innermost[node as usize]);
        }
        // The method of Wu and Larus: each loop multiplies the visits of its header.
        let mut iterations = vec![1.0; rule.nodes.len()];
        for found in loops {
            let again = estimate.spread(rule, graph, &found.body, &iterations);
            iterations[found.header() as usize] = 1.0 / (1.0 - again).max(1.0 / MOST_ITERATIONS);
        }
        estimate.spread(rule, graph, nodes, &iterations);
        estimate
    }
}

fn odds(ways: &[Next], counts: &[u32], inside: Option<&Loop>) -> SmallVec<[f32; 2]> {
    let guess = |next: Next| match (next, inside) {
        (Next::Never, _) => 0.0,
        (_, Some(found)) if !node_of(next).is_some_and(|to| found.contains(to)) => LEAVING,
        _ => 1.0 - LEAVING,
    };
    // The guess decides only until something has been counted.
    let shares = ways.iter().zip(counts).map(|(&next, &count)| count as f32 + guess(next));
    let total = shares.clone().sum::<f32>().max(f32::MIN_POSITIVE);
    shares.map(|share| share / total).collect()
}

pub struct Estimate {
    /// For each node.
    pub visits: Vec<f32>,
    /// For each node, the chance of each of its [`ways`].
    pub odds: Vec<SmallVec<[f32; 2]>>,
    /// For each node, the header of the innermost loop that it lies in and does not start.
    enclosing: Vec<Option<u32>>,
}

impl Estimate {
    /// Whether a node is visited less than once in so many iterations of its loop, or calls.
    pub fn is_rare(&self, node: u32, rarity: f32) -> bool {
        let around =
            self.enclosing[node as usize].map_or(1.0, |header| self.visits[header as usize]);
        self.visits[node as usize] * rarity < around
    }

    /// Sends one visit through `nodes`, and returns how much of it comes back to the first.
    fn spread(&mut self, rule: &Rule, graph: &Graph, nodes: &[u32], iterations: &[f32]) -> f32 {
        nodes.iter().for_each(|&node| self.visits[node as usize] = 0.0);
        self.visits[nodes[0] as usize] = 1.0;
        let mut again = 0.0;
        for &node in nodes {
            let visits = (self.visits[node as usize] * iterations[node as usize]).min(1e12);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::load::{Script, Settings};
    use crate::source::Sources;

    #[test]
    fn the_odds_of_each_test_follow_from_its_successes_and_the_visits_before_it() {
        let text =
            "'root' - x: 0 -> x, (x = 1; x = 2; +), (again: x = 3; incr + x, :again), (x = 4; +).";
        let script = Script::from_bytes("odds", text.as_bytes());
        let translated = crate::front::translate(
            script,
            &Settings::default(),
            &crate::engine::Disk,
            &mut Sources::default(),
        );
        let program = translated.program.unwrap();
        let rule = program.rules.iter().find(|rule| rule.local_tags.len() == 1).unwrap();
        let counts = (0..2 * rule.nodes.len()).map(|_| AtomicU32::new(0)).collect();
        let profile = Profile::new(rule, counts, Counter(0));
        let order = profile.graph.as_ref().unwrap().order.iter().copied();
        let tests = Vec::from_iter(order.clone().filter(|&at| is_test(&rule.nodes[at as usize])));
        let sources = Vec::from_iter(order.filter(|&at| profile.visit_counter(at).is_some()));
        assert_eq!((tests.len(), sources.len()), (4, 3));
        // Most runs of the loop were made by optimised code, which counts nothing.
        for (&node, visits) in sources.iter().zip([10_000, 5000, 10_000]) {
            profile.counters_of(node)[0].store(visits, Relaxed);
        }
        for (&node, successes) in tests.iter().zip([2000, 6000, 500, 4000]) {
            profile.counters_of(node)[1].store(successes, Relaxed);
        }
        let estimate = profile.estimate(rule, None);
        let percent = |&node: &u32| (estimate.odds[node as usize][1] * 100.0).round();
        assert_eq!(Vec::from_iter(tests.iter().map(percent)), [20.0, 75.0, 10.0, 40.0]);
    }
}
