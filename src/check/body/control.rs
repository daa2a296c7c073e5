//! Alternatives, classifications, compound members and jumps.

use rustc_hash::FxHashSet;

use super::Builder;
use super::operand::Mode;
use crate::check::{Class, Restorer, Sort, Step, Zone};
use crate::lang::Check;
use crate::lang::{Mark, Next};
use crate::source::{Diagnostic, Span};
use crate::syntax::{self, Action, Alternative, Body, Member, Symbol, Tag, nearest, quote};

/// How a piece of a body can end. A jump counts as neither way.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub succeeds: bool,
    pub fails: bool,
    pub has_effect: bool,
}

impl Outcome {
    fn or(self, other: Self) -> Self {
        Self {
            succeeds: self.succeeds || other.succeeds,
            fails: self.fails || other.fails,
            has_effect: self.has_effect || other.has_effect,
        }
    }
}

/// Work that would be left if a jump came back: its span, and the depth of its region.
type Obstacle = Option<(usize, Span)>;

#[derive(Default)]
pub struct Control {
    /// The rule and the compound members around the member in hand.
    regions: Vec<Region>,
    /// The innermost member that would run after the one in hand succeeds.
    follower: Obstacle,
    /// The innermost alternative that would be tried after the member in hand fails.
    rival: Obstacle,
    /// Nothing has been executed since the region of this depth was entered.
    idle_since: Option<usize>,
    /// Held back, because a wrong jump may be their cause.
    dead: Vec<(Option<Check>, Diagnostic)>,
    /// The obstacles of the jumps that were refused.
    blamed: FxHashSet<Span>,
    /// An error leaves the flow unknown, so that nothing more is said about it.
    pub is_unknown: bool,
}

struct Region {
    label: Option<Tag>,
    entry: Next,
    /// Each with the member and the alternative that are in its way.
    jumps: Vec<(Span, Option<Span>, Option<Span>)>,
}

impl Control {
    pub fn label_span(&self, symbol: Symbol) -> Option<Span> {
        let mut labels = self.regions.iter().filter_map(|region| region.label);
        labels.find(|label| label.symbol == symbol).map(|label| label.span)
    }

    fn depth(&self) -> usize {
        self.regions.len() - 1
    }
}

impl<'a> Builder<'_, 'a, '_> {
    /// The body of the rule or of a compound member.
    pub fn region(
        &mut self,
        body: &'a Body,
        label: Option<Tag>,
        success: Next,
        failure: Next,
    ) -> Outcome {
        let (entry, bound) = (self.label(), self.hidden.len());
        self.place(entry);
        self.control.regions.push(Region { label, entry, jumps: Vec::new() });
        let depth = self.control.depth();
        self.control.idle_since.get_or_insert(depth);
        body.locals.iter().for_each(|&local| self.declare_local(local));
        let outcome = match &body.classifier {
            Some(classifier) => {
                self.classification(classifier, &body.alternatives, success, failure)
            }
            None => self.alternatives(&body.alternatives, success, failure),
        };
        self.unbind(bound);
        self.control.idle_since = None;
        if let Some(region) = self.control.regions.pop() {
            self.check_jumps(region, outcome, depth);
        }
        outcome
    }

    fn check_jumps(&mut self, region: Region, outcome: Outcome, depth: usize) {
        if let (Some(label), true) = (region.label, depth > 0 && region.jumps.is_empty()) {
            self.checker.report(Check::UnusedLabel, |checker| {
                let message = format!("no jump goes to the label {}", checker.quoted(label.span));
                let hint = format!(
                    "a group is repeated only by a jump: end an alternative with `:{}`",
                    checker.text(label.span)
                );
                Diagnostic::error(label.span, message).hint(hint)
            });
        }
        for (jump, follower, rival) in region.jumps {
            let (obstacle, label) = match (follower, rival) {
                _ if self.control.is_unknown => return,
                (Some(member), _) if outcome.succeeds => (member, "this would run if it succeeded"),
                (_, Some(other)) if outcome.fails => (other, "this would be tried if it failed"),
                _ => continue,
            };
            self.control.blamed.insert(obstacle);
            let error =
                Diagnostic::error(jump, "this jump is not the last thing that its target does")
                    .related(obstacle, label)
                    .note("a jump never comes back; a call does")
.hint("give the loop a group of its own, and go on after that: `(again: test, work, :again; +), the rest`");
            self.checker.error(error);
        }
    }

    /// Tells whether the structure of the rule is without fault.
    pub fn report_dead_code(&mut self) -> bool {
        let mut is_sound = self.control.blamed.is_empty();
        for (check, error) in std::mem::take(&mut self.control.dead) {
            let wanted = check.is_none_or(|check| self.checker.findings.wants(check));
            if wanted && !self.control.blamed.contains(&error.primary.span) {
                is_sound = false;
                self.checker.error(error);
            }
        }
        is_sound
    }

    fn never_tried(&mut self, check: Option<Check>, dead: &Alternative, cause: Span, why: &str) {
        let error = Diagnostic::error(dead.span, "this alternative can never be chosen");
        let error = self.checker.explained(error.related(cause, why), |checker, error| {
            checker.explain_idle_guard(error, cause)
        });
        self.control.dead.push((check, error));
    }

    fn alternatives(&mut self, series: &'a [Alternative], success: Next, failure: Next) -> Outcome {
        let (mut outcome, mut is_reached) = (Outcome::default(), true);
        for (index, alternative) in series.iter().enumerate() {
            let (guard, rest) = (&alternative.members[0], &alternative.members[1..]);
            let next = series.get(index + 1);
            let otherwise = if next.is_some() { self.label() } else { failure };
            let is_refusal = matches!(guard.action, Action::Fail)
                && (next.is_none() || self.checker.differences.refusal_is_chosen);

            // An alternative is chosen once its guard succeeds, or at once if that cannot fail.
            let can_fail = if is_refusal { Some(false) } else { self.can_fail(guard) };
            let before = (can_fail != Some(true)).then(|| self.placeholder(alternative.span));
            let ends_here = rest.is_empty() && can_fail == Some(false);
            let (passed, outer) =
                (if ends_here { success } else { self.label() }, self.control.rival);
            if let (Some(next), Action::Compound(_)) = (next, &guard.action) {
                self.control.rival = Some((self.control.depth(), next.span));
            }
            let on_failure = if is_refusal { failure } else { otherwise };
            let raised = self.checker.findings.raised();
            let first = self.member(guard, rest.first(), passed, on_failure);
            let is_faulty = self.checker.findings.raised() > raised;
            self.control.rival = outer;
            if !ends_here {
                self.place(passed);
            }
            let is_test = first.fails && !is_refusal;
            let after = (can_fail != Some(false)).then(|| match rest {
                [] => self.emit(Step::Pass, alternative.span, success, Next::Never),
                _ => self.placeholder(alternative.span),
            });
            if let Some(node) = if is_test { after } else { before } {
                self.choose(node, series.len());
            }

            let start = Outcome { fails: is_refusal || (is_test && next.is_none()), ..first };
            let own = self.members(Some((guard, start)), rest, success, failure);
            if is_reached {
                outcome = outcome.or(own);
            }
            if let Some(next) = next {
                self.place(otherwise);
                self.control.idle_since = None;
                if is_reached && !first.fails && !is_faulty {
                    self.never_tried(None, next, guard.span, "this guard cannot fail");
                }
                is_reached &= is_test;
            }
        }
        outcome
    }

    /// `None` if that shows only when the member is checked.
    fn can_fail(&mut self, member: &Member) -> Option<bool> {
        match &member.action {
            Action::Call(call) => {
                match self.checker.look_up(call.rule).map(|rule| self.checker[rule].sort) {
                    Ok(Sort::Rule(signature, _)) => Some(signature.kind.can_fail()),
                    _ => None,
                }
            }
            Action::Compound(_) | Action::Fail => None,
            _ => Some(false),
        }
    }

    fn choose(&mut self, node: usize, among: usize) {
        self.rule.nodes[node].step = Step::Chosen;
        self.graph.facts[node].is_branch = among > 1;
    }

    fn classification(
        &mut self,
        (source, span): &'a (syntax::Source, Span),
        series: &'a [Alternative],
        success: Next,
        failure: Next,
    ) -> Outcome {
        self.callee = None;
        let source = self.word(source, Mode::Read);
        let mut classes = Vec::with_capacity(series.len());
        for alternative in series {
            let (zones, span) = match &alternative.area {
                Some((zones, span)) => {
                    (zones.iter().map(|z| self.checker.zone(z)).collect(), *span)
                }
                None => (vec![Zone::Range(None, None)], alternative.span),
            };
            classes.push(Class { zones, next: self.label(), span });
        }
        let is_open = |zone: &Zone| matches!(zone, Zone::Range(None, None));
        let open = classes.iter().position(|class| class.zones.iter().any(is_open));
        if let Some((open, next)) = open.and_then(|open| Some((open, series.get(open + 1)?))) {
            let why = "this area holds every value";
            self.never_tried(Some(Check::UnreachableCode), next, classes[open].span, why);
        }
        let entries: Vec<_> = classes.iter().map(|class| class.next).collect();
        self.facts.executes = true;
        self.emit(Step::Classify { source, classes }, *span, Next::Never, Next::Never);
        let (mut outcome, idle_since) = (Outcome::default(), self.control.idle_since);
        for (alternative, entry) in series.iter().zip(entries) {
            self.place(entry);
            self.control.idle_since = idle_since;
            let chosen = self.placeholder(alternative.span);
            self.choose(chosen, series.len());
            outcome = outcome.or(self.members(None, &alternative.members, success, failure));
        }
        outcome
    }

    /// The members of an alternative that come after its guard, if it has one.
    fn members(
        &mut self,
        guard: Option<(&Member, Outcome)>,
        members: &'a [Member],
        success: Next,
        failure: Next,
    ) -> Outcome {
        let start = Outcome { succeeds: true, ..Outcome::default() };
        let mut outcome = guard.map_or(start, |guard| guard.1);
        let mut last = guard.map(|guard| guard.0.span);
        let mut effect = last.filter(|_| outcome.has_effect);
        for (index, member) in members.iter().enumerate() {
            let follower = members.get(index + 1);
            let next = if follower.is_some() { self.label() } else { success };
            let own = self.member(member, follower, next, failure);
            if follower.is_some() {
                self.place(next);
            }
            if !outcome.succeeds {
                if let Some(cause) = last.take() {
                    let error = Diagnostic::error(member.span, "this member can never be reached")
                        .related(cause, "this never succeeds");
                    let error = self.checker.explained(error, |checker, error| {
                        checker.explain_endless_loop(error, cause)
                    });
                    self.control.dead.push((Some(Check::UnreachableCode), error));
                }
                continue;
            }
            if let Some(effect) = effect.take_if(|_| own.fails) {
                self.checker.report(Check::EffectThenMember, |_| {
                    Diagnostic::error(member.span, "this member can fail after a side effect")
                        .related(effect, "this is not taken back")
                });
            }
            effect = effect.or(own.has_effect.then_some(member.span));
            outcome = Outcome { succeeds: own.succeeds, ..outcome.or(own) };
            last = Some(member.span);
        }
        outcome
    }

    fn member(
        &mut self,
        member: &'a Member,
        follower: Option<&Member>,
        success: Next,
        failure: Next,
    ) -> Outcome {
        let (span, mut outcome) = (member.span, Outcome::default());
        let step = match &member.action {
            Action::Compound(body) => {
                let outer = self.control.follower;
                self.control.follower = follower.map(|m| (self.control.depth(), m.span)).or(outer);
                outcome = self.compound(body, span, success, failure);
                self.control.follower = outer;
                return outcome;
            }
            Action::Succeed | Action::Fail | Action::Jump(_) => {
                outcome.succeeds = matches!(member.action, Action::Succeed);
                outcome.fails = matches!(member.action, Action::Fail);
                let (next, mark) = match member.action {
                    Action::Jump(label) => (self.jump(label, span), Mark::Jump),
                    _ if outcome.fails => (failure, Mark::Refusal),
                    _ => (success, Mark::Success),
                };
                self.facts.is_refusal = outcome.fails;
                self.emit(Step::Terminator(mark), span, next, Next::Never);
                return outcome;
            }
            Action::Call(call) => self.call(call, span, &mut outcome),
            Action::Extension { stack, transfers } => {
                outcome.succeeds = true;
                self.extension(*stack, transfers, span)
            }
        };
        outcome.has_effect = self.facts.has_effect;
        (self.facts.executes, self.control.idle_since) = (true, None);
        let possible = |can: bool, next: Next| if can { next } else { Next::Never };
        self.emit(
            step,
            span,
            possible(outcome.succeeds, success),
            possible(outcome.fails, failure),
        );
        outcome
    }

    fn compound(&mut self, body: &'a Body, span: Span, success: Next, failure: Next) -> Outcome {
        if let Some(label) = body.label {
            self.refuse_hiding(label);
        }
        if !self.checker.differences.compounds_restore {
            return self.region(body, body.label, success, failure);
        }
        let entered = self.placeholder(span);
        self.rule.nodes[entered].step = Step::Entered;
        let (save, undo) = (self.placeholder(span), self.label());
        let outcome = self.region(body, body.label, success, undo);
        self.place(undo);
        let restore = self.emit(Step::Pass, span, failure, Next::Never);
        if outcome.fails {
            let index = self.rule.restorers.len();
            self.rule.nodes[save].step = Step::Save(index);
            self.rule.nodes[restore].step = Step::Restore(index);
            let (save, restore) = (save as u32, restore as u32);
            self.rule.restorers.push(Restorer { save, restore, slots: Vec::new() });
        }
        outcome
    }

    fn jump(&mut self, label: Tag, span: Span) -> Next {
        let control = &mut self.control;
        let is_target = |region: &Region| region.label.is_some_and(|l| l.symbol == label.symbol);
        let Some(depth) = control.regions.iter().rposition(is_target) else {
            control.is_unknown = true;
            self.unknown_label(label, span);
            return Next::Never;
        };
        let inside = |obstacle: Obstacle| obstacle.filter(|at| at.0 >= depth).map(|at| at.1);
        let region = &mut control.regions[depth];
        region.jumps.push((span, inside(control.follower), inside(control.rival)));
        if control.idle_since.is_some_and(|since| since <= depth) {
            control.is_unknown = true;
            let error = Diagnostic::error(span, "this jump makes a loop that does nothing");
            self.checker.error(error.label("nothing has been executed since its label"));
        }
        region.entry
    }

    fn unknown_label(&mut self, label: Tag, jump: Span) {
        const NOTE: &str =
            "a jump goes to the start of its own rule, or of a compound member around it";
        let is_rule = self.checker.look_up(label.into()).is_ok_and(
            |item| matches!(self.checker[item].sort, Sort::Rule(_, head) if head != Span::NONE),
        );
        let text = self.checker.sources.text(label.span);
        let message = format!("there is no label {} around this jump", quote(text));
        let labels = self.control.regions.iter().filter_map(|region| region.label);
        let labels = labels.map(|label| self.checker.sources.text(label.span));
        let error = Diagnostic::error(label.span, message);
        let innermost = labels.clone().rfind(|label| !label.starts_with('\''));
        let last = self.control.regions[1..].iter().rfind(|region| region.label.is_some());
        let awaits_jump = last.is_some_and(|region| region.jumps.is_empty());
        if let Some(closed) = self.checker.rule.and_then(|rule| label_in(rule.body, label.symbol)) {
            let error = error.related(closed, "this group does not hold the jump").note(NOTE);
            return self.checker.error(match innermost {
                Some(open) => error
                    .hint(format!("the loop around this jump is {}", quote(open)))
                    .replace(label.span, open),
                None => error
                    .hint("move the closing parenthesis of that group, so that the jump is inside"),
            });
        }
        self.checker.error(match nearest(text, labels.filter(|label| !label.starts_with('\''))) {
            Some(near) => error.hint(format!("did you mean {}?", quote(near))).replace(label.span, near),
            None if is_rule => error.note(NOTE).hint("another rule is called, without a colon").replace(Span { start: jump.start, end: label.span.start }, ""),
            None if let Some(open) = innermost.filter(|_| awaits_jump) => error.note(NOTE).hint(format!("the label around this jump is {}", quote(open))).replace(label.span, open),
            None if text == "root" => error.note(NOTE).hint("the root has no tag; put its body in a group with a label: `(again: test, work, :again; +)`"),
            None => error.note(NOTE).hint(format!("put what is to be repeated in a group with this label: `({text}: test, work, :{text}; +)`")),
        });
    }
}

/// The label of a group anywhere in a body.
fn label_in(body: &Body, symbol: Symbol) -> Option<Span> {
    let mut members = body.alternatives.iter().flat_map(|alternative| &alternative.members);
    let own = body.label.filter(|label| label.symbol == symbol).map(|label| label.span);
    own.or_else(|| {
        members.find_map(|member| match &member.action {
            Action::Compound(inner) => label_in(inner, symbol),
            _ => None,
        })
    })
}
