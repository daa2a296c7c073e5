//! Finds the values that nothing reads.

use super::unset::slots_in;
use super::{Access, Blocks, Chunk, Flow, Touch};
use crate::check::{Checker, Meaning, Operand, Sort, Step};
use crate::lang::Affix;
use crate::lang::{Check, Mark};
use crate::source::{Diagnostic, Kind, Span};
use crate::syntax::phrases;

impl Flow<'_, '_> {
    /// By place, the slots of a chunk whose value may still be read.
    pub fn live(&self, chunk: Chunk) -> Vec<u64> {
        let mut live = vec![0; self.reached.len()];
        live[self.success()] = if self.shows_locals {
            u64::MAX
        } else {
            self.mask(chunk, |affix, _| affix.is_stored())
        };
        let handed_back = self.mask(chunk, |affix, repeats| repeats && affix.is_stored());
        let has_loop = self
            .nodes()
            .any(|n| self.place(self.rule.nodes[n].success).is_some_and(|next| next <= n));
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            for node in self.nodes().rev() {
                let (mut success, mut failure) = (0, 0);
                self.each_successor(node, |next, succeeded| {
                    *if succeeded { &mut success } else { &mut failure } |= live[next];
                });
                let mut bits = self.before_results(node, chunk, success, |_| {}) | failure;
                bits = self
                    .graph
                    .early(node)
                    .iter()
                    .fold(bits, |bits, read| bits | chunk.bit(read.slot));
                if self.graph.facts[node].blocks == Blocks::Shift {
                    bits |= handed_back;
                } else if let Step::Save(index) = self.rule.nodes[node].step {
                    bits |= live[self.rule.restorers[index].restore as usize];
                }
                is_stable &= !has_loop || bits == live[node];
                live[node] = bits;
            }
        }
        live
    }

    /// Takes `live` back through the results of a node, and visits those that are not read.
    fn before_results(
        &self,
        node: usize,
        chunk: Chunk,
        mut live: u64,
        mut unread: impl FnMut(&Access),
    ) -> u64 {
        for access in self.graph.late(node).iter().rev() {
            let bit = chunk.bit(access.slot);
            if access.touch == Touch::Read {
                live |= bit;
                continue;
            } else if bit & !live != 0 {
                unread(access);
            }
            live &= !bit;
        }
        live
    }

    /// The warning for an unread result that its writer expects the caller, or a global, to get.
    fn lost_change(&self, checker: &Checker, node: usize, access: &Access) -> Option<Diagnostic> {
        let (slot, tag) = (access.slot as usize, self.rule.tag_of(access.slot));
        let is_step = |step: &Step| match step {
            Step::Call { callee, .. } => {
                matches!(checker[*callee].meaning, Meaning::Primitive(primitive) if primitive.signature().affixes.len() == 1)
            }
            _ => false,
        };
        let is_advised = access.touch == Touch::Update && checker.wants_advice();
        if access.touch != Touch::Store && !(is_advised && is_step(&self.rule.nodes[node].step)) {
            return None;
        }
        let warning = never_read(checker, access);
        if self.head.types.affixes.get(slot) == Some(&Affix::In) {
            if let Step::Call { actuals, .. } = &self.rule.nodes[node].step
                && matches!(actuals[..], [Operand::Variable(_), _])
                && self.graph.usage[slot].is_read
                && let Some(reversed) = checker.reversed(warning.clone())
            {
                return Some(reversed);
            }
            if let Some(explained) = checker.explain_lost_change(warning.clone(), self.rule, node) {
                return Some(explained);
            }
            let affix = if self.graph.usage[slot].is_read { Affix::InOut } else { Affix::Out };
            return Some(checker.redirected(warning.hint(phrases::COPY), slot, affix));
        }
        let mut globals =
            checker.scope.tags.get(&tag.symbol).into_iter().flatten().map(|&item| &checker[item]);
        if let Some(global) = globals.find(|item| matches!(item.sort, Sort::Variable { .. })) {
            let warning = warning
                .related(tag.span, "this hides the global")
                .related(global.name.span, "this is not changed");
            return Some(warning.hint(phrases::GLOBAL_IN_HEAD));
        }
        let jumps =
            |node: usize| matches!(self.rule.nodes[node].step, Step::Terminator(Mark::Jump));
        let goes_round = self
            .place(self.rule.nodes[node].success)
            .is_some_and(|next| next < self.success() && jumps(next));
        let hint = "the jump leads to a member that sets it anew; set it before the label, outside the loop";
        (access.touch == Touch::Update && goes_round)
            .then(|| warning.kind(Kind::Endless).hint(hint))
    }

    /// Whether nothing ever reads the slot, and the call at `node` is worth making without it.
    fn is_by_product(&self, checker: &Checker, node: usize, slot: u32) -> bool {
        let Step::Call { callee, .. } = self.rule.nodes[node].step else { return false };
        checker.differences.has_modern_library
            && !self.graph.usage[slot as usize].is_read
            && matches!(checker[callee].sort, Sort::Rule(signature, _) if signature.kind.has_side_effect())
    }

    fn unread_store(&self, checker: &Checker, node: usize, access: &Access) -> Diagnostic {
        let warning = never_read(checker, access);
        match self.next_store(node, access.slot) {
            Some((later, place)) => {
                checker.explain_overwriting(warning, self.rule, [node, later], place)
            }
            None if self.is_by_product(checker, node, access.slot) => {
                let accesses = self.nodes().flat_map(|node| self.graph.late(node));
                let is_only_use = accesses.filter(|each| each.slot == access.slot).count() == 1;
                checker.with_dummy(warning, is_only_use.then(|| self.rule.tag_of(access.slot)))
            }
            None => warning.hint(
                "use it, or store it where it is needed; `#` takes a result that is not wanted",
            ),
        }
    }

    /// The node that stores in the slot soon after `node`, if all goes well, and its actual for it.
    fn next_store(&self, node: usize, slot: u32) -> Option<(usize, Span)> {
        const REACH: usize = 50;
        let next = |&node: &usize| {
            self.place(self.rule.nodes[node].success).filter(|&next| next < self.success())
        };
        let later = std::iter::successors(next(&node), next).take(REACH);
        later.take_while(|&later| later != node).find_map(|later| {
            let mut accesses = self.graph.late(later).iter();
            Some((
                later,
                accesses.find(|each| each.slot == slot && each.touch == Touch::Store)?.span,
            ))
        })
    }

    pub fn check_unread(&self, checker: &mut Checker) {
        if !checker.findings.wants(Check::UnreadValue) {
            return;
        }
        for chunk in self.chunks(self.graph.usage.len()) {
            let live = self.live(chunk);
            for node in self.nodes() {
                let after = self.place(self.rule.nodes[node].success).map_or(0, |next| live[next]);
                self.before_results(node, chunk, after, |access| {
                    if let Some(warning) = self.lost_change(checker, node, access) {
                        return match access.touch {
                            Touch::Store => checker.findings.report(Check::UnreadValue, warning),
                            _ => checker.findings.advise(warning),
                        };
                    }
                    match access.touch {
                        Touch::Store => checker.report(Check::UnreadValue, |checker| {
                            self.unread_store(checker, node, access)
                        }),
                        Touch::Update => checker.report(Check::UnreadInoutResult, |checker| {
                            never_read(checker, access)
                        }),
                        _ => {}
                    }
                });
            }
            let incoming = self.mask(chunk, |affix, _| matches!(affix, Affix::In | Affix::InOut));
            for slot in slots_in(chunk, incoming & !live[0]) {
                let (usage, affix) =
                    (self.graph.usage[slot as usize], self.head.types.affixes[slot as usize]);
                if usage.is_written && (usage.is_read || affix == Affix::InOut) {
                    let hint = if affix == Affix::In {
                        "it could be a local"
                    } else {
                        "it could be an out affix; if the old value is needed, as in a swap, keep it in a local first"
                    };
                    let message = "the value that {} brings in is never read";
                    self.report_slot(
                        checker,
                        Check::UnreadIncomingValue,
                        slot,
                        message,
                        Some(hint),
                    );
                }
            }
        }
    }
}

fn never_read(checker: &Checker, access: &Access) -> Diagnostic {
    let message = format!("the value stored in {} is never read", checker.quoted(access.span));
    Diagnostic::error(access.span, message)
}
