//! How optimised code finds out that its profile is out of date.
//!
//! A path that the profile shows as rare gets little from the optimiser: its calls are not inlined,
//! its tests come last, and it lies out of line. So each such path spends some of the function's
//! *allowance*, and the function reports when that is used up. A rule does so on the rare path itself,
//! so that its common paths cost nothing more. A loop does so at the end of the iteration, where it
//! can return to the baseline code if it has been discarded.

use aleph_rt::Word;
use cranelift_entity::SecondaryMap;

use super::Builder;
use super::body::Body;
use crate::alice::{Callee, Next, Step};
use crate::flat::effects::step_size;
use crate::flat::profile::{node_of, ways};
use crate::flat::translator::RARE_PATH_PRICE;
use crate::flat::{
    Affixes, BlockId, Cell, Exit, Instr, Relation, Request, RuntimeCall, ScopeId, Test, Var,
};

/// A rare path that calls no rule and is shorter than this would gain nothing from a new profile.
const WORTH_WATCHING: usize = 10;

/// What is kept while a loop function is translated.
pub struct LoopWatch {
    header: BlockId,
    /// The block that returns to the baseline code for the next iteration.
    leave: BlockId,
    /// The blocks that spend of the allowance.
    spenders: Vec<BlockId>,
}

impl LoopWatch {
    pub fn new(header: BlockId, leave: BlockId) -> Self {
        Self { header, leave, spenders: Vec::new() }
    }
}

impl<'a> Builder<'a> {
    /// Spends of the allowance if a rare path, or an iteration of a loop on one, starts at the node
    /// being translated.
    pub(super) fn watch_rare_path(&mut self, body: &Body<'a>) {
        let (Some(estimate), Some(graph)) = (&body.estimate, &body.profile.graph) else { return };
        let Some(rarity) = self.translator.rarity(self.variant) else { return };
        let is_rare = |node: u32| estimate.is_rare(node, rarity);
        let is_common = |&node: &u32| estimate.visits[node as usize] > 0.0 && !is_rare(node);
        if is_rare(body.node)
            && body.weight * rarity >= 1.0
            && (graph.starts_cycle(body.node)
                || graph.predecessors[body.node].iter().any(is_common))
            && is_worth_watching(body, is_rare)
        {
            self.spend_on_rare_path();
        }
    }

    pub(super) fn spend_on_rare_path(&mut self) {
        self.spend(RARE_PATH_PRICE);
    }

    /// With no profile, every call or iteration spends of the allowance.
    pub(super) fn watch_if_provisional(&mut self) {
        if self.optimising && self.translator.is_provisional() {
            self.spend(1);
        }
    }

    fn spend(&mut self, price: Word) {
        let allowance = self.get(Cell::Allowance(self.variant));
        let left = self.offset(allowance, -price);
        self.set(Cell::Allowance(self.variant), left);
        match &mut self.loop_watch {
            Some(watch) => watch.spenders.push(self.current),
            None => self
                .unless(Test::new(0, Relation::LessOrEqual, left), |builder| builder.report(None)),
        }
    }

    fn report(&mut self, is_discarded: Option<Var>) {
        let (request, affixes) = (Request::Reoptimise, Affixes::Listed(Vec::new()));
        let call = RuntimeCall {
            request,
            affixes,
            success: is_discarded,
            rare: true,
            site: self.site(None),
        };
        self.emit(Instr::RuntimeCall(Box::new(call)));
    }

    /// In a loop function that is otherwise complete, makes the iterations that may have spent of the
    /// allowance look at it when they end.
    pub(super) fn finish_loop_watch(&mut self) {
        let Some(LoopWatch { header, leave, spenders: mut pending }) = self.loop_watch.take()
        else {
            return;
        };
        (self.scope, self.weight) = (ScopeId::OUTERMOST, 0.0);
        let (look, report) = (self.new_block(), self.new_cold_block());
        let mut is_seen = SecondaryMap::<BlockId, bool>::new();
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut is_seen[at], true) {
                continue;
            }
            let weight = self.function.blocks[at].weight;
            for to in self.function.blocks[at].exit.successors_mut() {
                if *to == header {
                    *to = look;
                    self.weight += weight;
                } else {
                    pending.push(*to);
                }
            }
        }
        self.function.blocks[look].weight = self.weight.min(self.function.blocks[header].weight);
        self.current = look;
        let test = Test::new(0, Relation::LessOrEqual, self.get(Cell::Allowance(self.variant)));
        self.end(Exit::Branch { test, yes: header, no: report, odds: 1.0 });
        self.current = report;
        let is_discarded = self.function.new_var();
        self.report(Some(is_discarded));
        let test = Test::new(is_discarded, Relation::NotEqual, 0);
        self.end(Exit::Branch { test, yes: leave, no: header, odds: 0.5 });
    }
}

/// Whether the rare nodes from the present one on have much to gain, and do not just end the run.
fn is_worth_watching(body: &Body, is_rare: impl Fn(u32) -> bool) -> bool {
    const FARTHEST: usize = 16;
    let node = |at: u32| &body.rule.nodes[at as usize];
    let unconditional =
        |&at: &u32| node_of(node(at).success).filter(|_| node(at).failure == Next::Never);
    let mut straight = std::iter::successors(Some(body.node), unconditional).take(FARTHEST);
    if straight.any(|at| ways(node(at)).iter().all(|&next| next == Next::Never)) {
        return false;
    }
    let (mut region, mut size) = (vec![body.node], 0);
    for position in 0..FARTHEST {
        let Some(&at) = region.get(position) else { return false };
        size += step_size(&node(at).step);
        let calls_rule =
            matches!(&node(at).step, Step::Call(call) if matches!(call.callee, Callee::Rule(_)));
        if size >= WORTH_WATCHING || calls_rule || body.profile.starts_cycle(at) {
            return true;
        }
        for next in ways(node(at)).into_iter().filter_map(node_of) {
            if is_rare(next) && !region.contains(&next) {
                region.push(next);
            }
        }
    }
    true
}
