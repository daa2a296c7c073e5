//! The fixed points and searches that the analyses share.

use std::collections::VecDeque;

use super::Flow;
use crate::check::Step;

impl Flow<'_, '_> {
    /// By place, the bits that hold on every path to it. `step` gives those after the success and
    /// after the failure of a node. A restorer brings back the bits of `restored`.
    pub fn on_every_path(
        &self,
        entry: u64,
        restored: u64,
        step: impl Fn(usize, u64) -> (u64, u64),
    ) -> Vec<u64> {
        let mut states = vec![u64::MAX; self.reached.len()];
        states[0] = entry;
        // Nodes lie in the order of the text, so only a jump can make a second sweep necessary.
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            for node in self.nodes() {
                let mut state = states[node];
                if let Step::Restore(index) = self.rule.nodes[node].step {
                    let saved = states[self.rule.restorers[index].save as usize];
                    state = state & !restored | saved & restored;
                }
                let (success, failure) = step(node, state);
                self.each_successor(node, |next, succeeded| {
                    let met = states[next] & if succeeded { success } else { failure };
                    is_stable &= next > node || met == states[next];
                    states[next] = met;
                });
            }
        }
        states
    }

    /// By place, whether the entry leads to it. A jump only goes back to where the path has been.
    pub fn reach(&self) -> Vec<bool> {
        let mut reached = vec![false; self.rule.nodes.len() + 2];
        reached[0] = true;
        for node in 0..self.rule.nodes.len() {
            if reached[node] {
                self.each_successor(node, |next, _| reached[next] = true);
            }
        }
        reached
    }

    /// By place, the node from which a shortest path from `start` comes to it. The path follows
    /// only the edges that `passes` allows, given their node and whether that has succeeded.
    pub fn search(&self, start: usize, passes: impl Fn(usize, bool) -> bool) -> Vec<Option<u32>> {
        let mut sources = vec![None; self.rule.nodes.len() + 2];
        sources[start] = Some(start as u32);
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front() {
            self.each_successor(node, |next, succeeded| {
                if sources[next].is_none() && passes(node, succeeded) {
                    sources[next] = Some(node as u32);
                    queue.extend((next < self.success()).then_some(next));
                }
            });
        }
        sources
    }
}

/// The nodes on the path that a search has found to `place`, from the last to the first.
pub fn path_to(sources: &[Option<u32>], place: usize) -> impl Iterator<Item = usize> {
    let before = |&place: &usize| sources[place].map(|node| node as usize).filter(|&n| n != place);
    std::iter::successors(before(&place), before)
}
