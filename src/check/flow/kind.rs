//! Holds what a rule can do against its type, and follows its repeat blocks.

use super::solve::path_to;
use super::{Blocks, Flow};
use crate::check::Checker;
use crate::lang::Check;
use crate::lang::{Affix, RuleKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::{Symbol, phrases};

/// There has been no side effect.
const PURE: u64 = 1;
/// All repeat blocks have been walked through or passed on.
pub const VISITED: u64 = 2;
/// A shift has failed.
const EXHAUSTED: u64 = 4;

impl Flow<'_, '_> {
    /// By place, the flags that hold on every path to it.
    pub fn flags(&self) -> Vec<u64> {
        self.on_every_path(PURE, 0, |node, flags| {
            let facts = self.graph.facts[node];
            let after = if facts.has_effect { flags & !PURE } else { flags };
            match facts.blocks {
                Blocks::Nothing => (after, flags),
                Blocks::Shift => (after, flags | VISITED | EXHAUSTED),
                Blocks::Pass => (after | VISITED, flags),
            }
        })
    }

    fn first(&self, wanted: impl Fn(super::Facts) -> bool) -> Option<Span> {
        let node = self.nodes().find(|&node| wanted(self.graph.facts[node]))?;
        Some(self.rule.nodes[node].span)
    }

    /// The last member on a path to `place`.
    fn last_before(&self, sources: &[Option<u32>], place: usize) -> Option<Span> {
        let is_member =
            |&node: &usize| self.graph.facts[node].executes || self.graph.facts[node].is_refusal;
        path_to(sources, place).find(is_member).map(|node| self.rule.nodes[node].span)
    }

    /// A side effect after which `place` can be reached.
    fn effect_before(&self, place: usize) -> Option<usize> {
        let mut leads = vec![false; self.reached.len()];
        leads[place] = true;
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            for node in self.nodes().rev() {
                self.each_successor(node, |next, _| {
                    is_stable &= leads[node] || !leads[next];
                    leads[node] |= leads[next];
                });
            }
        }
        let follows =
            |node: usize| self.place(self.rule.nodes[node].success).is_some_and(|next| leads[next]);
        self.nodes().find(|&node| self.graph.facts[node].has_effect && follows(node))
    }

    fn about(&self, checker: &Checker, fault: &str) -> Diagnostic {
        let noun = checker[self.item].sort.noun();
        let noun = noun.split_once(' ').map_or(noun, |(_, noun)| noun);
        Diagnostic::error(self.span, format!("the {noun} {} {fault}", checker.quoted(self.span)))
    }

    pub fn check_kind(&self, checker: &mut Checker, flags: &[u64]) {
        let (succeeds, fails) = (self.reached[self.success()], self.reached[self.failure()]);
        let kind = self.head.types.kind;
        let has_result = self.head.types.affixes.iter().any(|affix| affix.is_stored());
        if checker[self.item].name.symbol == Symbol::ROOT {
            return self.check_root(checker, succeeds || fails);
        } else if kind == RuleKind::Exit {
            return self.check_exit_rule(checker);
        }
        let has_effect = [self.success(), self.failure()].iter().any(|&end| flags[end] & PURE == 0);
        let must_not_fail = fails && !kind.can_fail();
        // A rule that is of another type altogether is told only that.
        if kind == RuleKind::Function && !has_result && !has_effect && !fails {
            checker.report(Check::FunctionWithoutResult, |checker| self.without_result(checker));
        }
        if !succeeds && !must_not_fail && (fails || checker.differences.exit_rules) {
            let error = self.about(checker, "can never succeed");
            let error = if fails {
                error
            } else {
                error.hint("a rule that never returns is declared with `'exit'`")
            };
            let error = match self.first(|facts| facts.exits) {
                Some(_) if !fails => checker.retyped(error, self.span, RuleKind::Exit),
                _ => checker.explained(error, |checker, error| {
                    checker.explain_endless_loop(error, Span::NONE)
                }),
            };
            checker.findings.report(Check::CannotSucceed, error);
        }
        if must_not_fail {
            self.report_failure(checker, has_effect);
        } else if !fails && kind.can_fail() {
            let proper = if kind.has_side_effect() { "an `'action'`" } else { "a `'function'`" };
            checker.report(Check::CannotFail, |checker| {
                self.about(checker, "cannot fail").hint(format!("it could be {proper}"))
            });
        }
        self.check_effects(checker, flags);
    }

    fn without_result(&self, checker: &Checker) -> Diagnostic {
        let error = self
            .about(checker, "has no out or inout affix")
            .note("a function can do nothing but give results");
        let mut edits = Vec::new();
        for (slot, _) in self.formals().filter(|&(_, affix)| affix == Affix::In) {
            let usage = self.graph.usage[slot as usize];
            let affix = if usage.is_read { Affix::InOut } else { Affix::Out };
            if usage.is_written {
                let fixes = checker.redirected(error.clone(), slot as usize, affix).fixes;
                edits.extend(
                    fixes
                        .into_iter()
                        .flat_map(|fix| fix.edits)
                        .map(|edit| (edit.span, edit.replacement)),
                );
            }
        }
        if edits.is_empty() {
            return error.hint(
                "add an out affix such as `+ result>` to its head, and store the result there",
            );
        }
        error.hint(phrases::COPY).fix("give the changes back", edits)
    }

    fn report_failure(&self, checker: &mut Checker, has_effect: bool) {
        let proper = if has_effect { RuleKind::Predicate } else { RuleKind::Question };
        let culprit = self.last_before(&self.search(0, |_, _| true), self.failure());
        let error =
            related(self.about(checker, "can fail"), culprit, "if this fails, so does the rule");
        let retyped = error.clone().hint(format!("declare it a `'{}'`", proper.keyword()));
        let retyped = checker.retyped(retyped, self.span, proper);
        let error = error.hint(format!(
            "add an alternative such as `; +`, or declare it a `'{}'`",
            proper.keyword()
        ));
        let error = checker
            .explained(error, |checker, error| checker.explain_failure(error, culprit?, retyped));
        checker.error(error);
    }

    fn check_root(&self, checker: &mut Checker, returns: bool) {
        if checker.module_of(0).is_some() {
            return;
        }
        if !self.graph.facts.iter().any(|facts| facts.executes) {
            checker.error(
                Diagnostic::error(self.span, "the root does nothing").hint("let it call a rule"),
            );
        } else if !returns {
            checker.report(Check::RootNeverReturns, |_| {
                let warning = Diagnostic::error(self.span, "the root never returns").label("every path exits or loops");
                match self.first(|facts| facts.exits) {
                    Some(_) => warning,
                    None => warning.hint("a loop ends in an alternative that does not jump back: `(again: test, work, :again; +)`"),
                }
            });
        }
    }

    fn check_exit_rule(&self, checker: &mut Checker) {
        if let Some((slot, _)) = self.formals().find(|(_, affix)| affix.is_stored()) {
            let error = self.about(checker, "cannot give a result");
            checker.error(error.related(self.rule.tag_of(slot).span, "nobody would get this"));
        }
        if let Some(end) =
            [self.success(), self.failure()].into_iter().find(|&end| self.reached[end])
        {
            let last = self.last_before(&self.search(0, |_, _| true), end);
            let error = related(self.about(checker, "can return"), last, "it can end here");
            checker.error(
                error.hint("end each alternative with `'exit' 1`, or declare it an `'action'`"),
            );
        }
    }

    fn check_effects(&self, checker: &mut Checker, flags: &[u64]) {
        let kind = self.head.types.kind;
        let is_impure = |end: &usize| flags[*end] & PURE == 0;
        let (on_success, on_failure) = (is_impure(&self.success()), is_impure(&self.failure()));
        let anywhere =
            self.first(|facts| facts.has_effect).filter(|_| !checker.differences.exit_rules);
        let exit = self.first(|facts| facts.exits).filter(|_| checker.differences.exit_rules);
        let span_of = |node: usize| self.rule.nodes[node].span;
        if !kind.has_side_effect() && (on_success || on_failure || anywhere.is_some()) {
            let proper = if kind.can_fail() { "a `'predicate'`" } else { "an `'action'`" };
            checker.report(Check::ForbiddenEffect, |checker| {
                let end = [self.success(), self.failure()].into_iter().find(is_impure);
                let effect = end.and_then(|end| self.effect_before(end)).map(span_of).or(anywhere);
                let error =
                    related(self.about(checker, "has a side effect"), effect, "this is one");
                let proper_kind =
                    if kind.can_fail() { RuleKind::Predicate } else { RuleKind::Action };
                checker.retyped(error.hint(format!("declare it {proper}")), self.span, proper_kind)
            });
        } else if on_failure {
            checker.report(Check::EffectThenFailure, |checker| {
                let effect = self.effect_before(self.failure());
                let after = effect.and_then(|node| self.place(self.rule.nodes[node].success));
                let after = after.filter(|&place| place < self.success());
                let failing = after.and_then(|node| {
                    self.last_before(&self.search(node, |_, _| true), self.failure())
                });
                let error = self.about(checker, "can fail after a side effect");
                related(
                    related(error, effect.map(span_of), "this is not taken back"),
                    failing,
                    "if this fails",
                )
            });
        }
        let is_empty = !self.graph.facts.iter().any(|facts| facts.executes);
        if let Some(exit) = exit {
            if !kind.has_side_effect() {
                checker.report(Check::FunctionCallsExit, |checker| {
                    self.about(checker, "can end the run").related(exit, "this is a side effect")
                });
            }
        } else if is_empty && checker.findings.wants(Check::EmptyBody) {
            checker.report(Check::EmptyBody, |checker| self.about(checker, "does nothing"));
        } else if kind.has_side_effect() && !on_success && anywhere.is_none() {
            let is_moot = is_empty && checker.differences.exit_rules;
            let proper = if kind.can_fail() { "question" } else { "function" };
            if !is_moot {
                checker.report(Check::NoEffect, |checker| {
                    let fault = if on_failure {
                        "has no side effect when it succeeds"
                    } else {
                        "has no side effect"
                    };
                    self.about(checker, fault).hint(format!("it could be a `'{proper}'`"))
                });
            }
        }
    }

    /// Whether the rule can succeed without having been through all its repeat blocks.
    pub fn leaves_blocks(&self, flags: &[u64]) -> bool {
        self.head.anchor.is_some() && flags[self.success()] & VISITED == 0
    }

    pub fn check_blocks(&self, checker: &mut Checker, flags: &[u64]) {
        let Some(anchor) = self.head.anchor else { return };
        for node in self.nodes().filter(|&node| flags[node] & EXHAUSTED != 0) {
            let (check, message) = match self.graph.facts[node].blocks {
                Blocks::Nothing => continue,
                Blocks::Shift => {
                    (Check::ShiftAfterLastBlock, "this shift follows one that has failed")
                }
                Blocks::Pass => {
                    (Check::PassAfterLastBlock, "the last block is passed on after a failed shift")
                }
            };
            checker.report(check, |_| Diagnostic::error(self.rule.nodes[node].span, message));
        }
        if !self.graph.uses_anchor {
            checker.report(Check::UnusedFormal, |_| {
                Diagnostic::error(anchor, "only the first repeat block is ever used")
                    .hint("go on to the next one with `shift affix block+@`")
            });
        }
        if self.leaves_blocks(flags) {
            checker.report(Check::BlocksLeftPending, |checker| {
                self.about(checker, "can succeed with repeat blocks still pending")
            });
        }
    }

    pub fn check_usage(&self, checker: &mut Checker) {
        for (slot, usage) in (0..).zip(&self.graph.usage) {
            let (check, message, hint) = match self.head.types.affixes.get(slot as usize) {
                None if !usage.is_written && checker.findings.wants(Check::LocalNeverSet) => {
                    (Check::LocalNeverSet, "the local {} is never set", None)
                }
                None if !usage.is_read && !usage.is_written => {
                    (Check::UnusedLocal, "the local {} is never used", None)
                }
                None | Some(Affix::Out) => continue,
                // One that is only written is reported with the values that are never read.
                Some(Affix::InOut) if !usage.is_read && !usage.is_written => {
                    (Check::UnusedInout, "the formal affix {} is never used", None)
                }
                Some(Affix::InOut) => continue,
                Some(_) if !usage.is_read => {
                    (Check::UnusedFormal, "the formal affix {} is never used", None)
                }
                Some(Affix::Stack(_)) if !usage.is_written => (
                    Check::NeverChanged,
                    "the formal stack {} is never changed",
                    Some("it could be a table"),
                ),
                Some(_) => continue,
            };
            self.report_slot(checker, check, slot, message, hint);
        }
    }

    pub fn check_changes(&self, checker: &mut Checker) {
        let before_failing = if checker[self.item].is_macro {
            Check::MacroChangesBeforeFailing
        } else {
            Check::ChangedBeforeFailing
        };
        if !checker.findings.wants(before_failing) && !checker.findings.wants(Check::NeverChanged) {
            return;
        }
        for chunk in self.chunks(self.head.formals.len()) {
            let intact = self.on_every_path(u64::MAX, u64::MAX, |node, intact| {
                (intact & !self.graph.written(node, chunk), intact)
            });
            for (slot, affix) in self.formals().filter(|&(slot, _)| chunk.bit(slot) != 0) {
                let is_changed = |end: usize| intact[end] & chunk.bit(slot) == 0;
                match (affix, is_changed(self.success())) {
                    (Affix::In, true) => {
                        let hint = Some("the caller does not see the change");
                        self.report_slot(
                            checker,
                            Check::InAffixChanged,
                            slot,
                            "the in affix {} is changed",
                            hint,
                        );
                    }
                    (Affix::InOut, false) => {
                        let (message, hint) = (
                            "the inout affix {} is never changed",
                            Some("it could be an in affix"),
                        );
                        self.report_slot(checker, Check::NeverChanged, slot, message, hint);
                    }
                    _ => {}
                }
                if is_changed(self.failure()) {
                    let hint = checker[self.item]
                        .is_macro
                        .then_some("in a macro the change reaches the actual affix");
                    self.report_slot(
                        checker,
                        before_failing,
                        slot,
                        "{} can be changed before the rule fails",
                        hint,
                    );
                }
            }
        }
    }
}

pub fn related(error: Diagnostic, span: Option<Span>, text: &str) -> Diagnostic {
    match span {
        Some(span) => error.related(span, text),
        None => error,
    }
}
