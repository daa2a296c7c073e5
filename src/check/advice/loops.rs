//! Loops and recursions that never end, never start, or stop one block short.

use std::cmp::Ordering;

use super::calls::{Use, holds, is_at, is_slot, only, operands, stored};
use crate::check::position::{end_of, relation_of};
use crate::check::{Checker, ItemId, Meaning, Node, Operand, Reference, Rule, Sort, Step, Value};
use crate::lang::{Affix, Limit, Next, RuleKind};
use crate::source::{Diagnostic, Kind, Span};
use crate::stdlib::{Effect, Operation};
use crate::syntax::{Action, Alternative, Body, Tag};

const STEP_ON: &str = "step on before the jump, as with `incr + i` or `next + list + p`";

/// A body that starts with a relation, and jumps back either if that holds or if it does not.
struct Loop<'r> {
    rule: &'r Rule<'r>,
    span: Span,
    /// The index of the relation's node.
    head: usize,
    test: Use<'r>,
    goes_on_if: bool,
}

impl<'r> Loop<'r> {
    fn nodes_in(&self, span: Span) -> impl Iterator<Item = &'r Node> + use<'r> {
        self.rule.nodes.iter().filter(move |node| span.contains(node.span))
    }

    /// Those after its test.
    fn nodes(&self) -> impl Iterator<Item = &'r Node> + use<'r> {
        let test = self.test.span;
        self.nodes_in(self.span).filter(move |node| node.span != test)
    }
}

pub fn jumps_to(alternative: &Alternative, label: Tag) -> bool {
    alternative.members.last().is_some_and(|last| match &last.action {
        Action::Jump(to) => to.symbol == label.symbol,
        Action::Compound(inner) => inner.alternatives.iter().any(|each| jumps_to(each, label)),
        _ => false,
    })
}

impl Checker<'_, '_> {
    /// `outer` is the loop around this one.
    pub(super) fn advice_on_loop(
        &self,
        rule: &Rule,
        body: &Body,
        label: Tag,
        outer: Option<Span>,
    ) -> Option<Diagnostic> {
        let (first, others) = body.alternatives.split_first()?;
        let guard = &first.members[0];
        relation_of(guard).filter(|_| others.len() < 2 && body.classifier.is_none())?;
        let goes_on_if = jumps_to(first, label);
        (goes_on_if != others.iter().any(|each| jumps_to(each, label))).then_some(())?;
        let is_test =
            |node: &Node| node.span == guard.span && matches!(node.step, Step::Call { .. });
        let head = rule.nodes.iter().position(is_test)?;
        let test = Use::of(&self.checked, &rule.nodes[head])?;
        let found = Loop { rule, span: first.span.to(end_of(body)), head, test, goes_on_if };
        (self.unchanged_test(&found).or_else(|| self.idle_round(&found)))
            .map(|warning| warning.kind(Kind::Endless))
            .or_else(|| self.counter(&found, outer))
    }

    fn kind_of(&self, node: &Node) -> Option<RuleKind> {
        let Step::Call { callee, .. } = node.step else { return None };
        if let Sort::Rule(signature, _) = self[callee].sort { Some(signature.kind) } else { None }
    }

    /// Whether it may read input, or change a global or a list. Printing does not count.
    fn changes_state(&self, node: &Node) -> bool {
        let acts = match Use::of(&self.checked, node) {
            Some(call) => {
                let prints = call.primitive.has(Effect::WritesFile);
                call.primitive.kind.has_side_effect() && !prints
            }
            None => self.kind_of(node).is_some_and(RuleKind::has_side_effect),
        };
        acts || matches!(node.step, Step::Extend { .. })
            || stored(&self.checked, node)
                .any(|place| !matches!(place, Operand::Slot(_) | Operand::Dummy))
    }

    fn sets(&self, node: &Node, slot: u32) -> bool {
        stored(&self.checked, node).any(|place| is_slot(place, slot))
    }

    fn may_change(&self, node: &Node, operand: &Operand) -> bool {
        match *operand {
            Operand::Value(_) => false,
            Operand::Slot(slot) => self.sets(node, slot),
            Operand::Element(_) => true,
            Operand::Variable(own) if Use::of(&self.checked, node).is_some() => {
                stored(&self.checked, node)
                    .any(|place| matches!(place, Operand::Variable(item) if *item == own))
            }
            // A store into a word moves no limit.
            _ => self.changes_state(node) && self.kind_of(node) != Some(RuleKind::Function),
        }
    }

    fn may_leave(&self, node: &Node) -> bool {
        self.kind_of(node).is_some_and(|kind| kind.can_fail() || kind == RuleKind::Exit)
            || matches!(node.step, Step::Classify { .. })
    }

    fn unchanged_test(&self, found: &Loop) -> Option<Diagnostic> {
        let tested = found.test.actuals;
        let may_end = |node: &Node| {
            self.may_leave(node)
                || tested.iter().any(|each| self.may_change(node, each))
                || (self.changes_state(node)
                    && tested
                        .iter()
                        .any(|each| !matches!(each, Operand::Slot(_) | Operand::Value(_)))
                    && Use::of(&self.checked, node).is_none())
        };
        let varies =
            tested.iter().any(|each| matches!(each, Operand::Slot(_) | Operand::Variable(_)));
        (varies && !found.nodes().any(may_end)).then(|| {
            Diagnostic::error(
                found.test.span,
                "nothing in this loop changes what its test looks at",
            )
            .hint(format!("once it goes round, it never ends; {STEP_ON}"))
        })
    }

    /// A way round the loop after which all is as it was, so that the same way is taken again.
    fn idle_round(&self, found: &Loop) -> Option<Diagnostic> {
        let nodes = &found.rule.nodes;
        // A result that is computed afresh in each round is no progress.
        let is_progress = |index: usize| {
            let reads = |slot: u32, node: &Node| {
                let uses = operands(node).filter(|each| is_slot(each, slot) || is_at(each, slot));
                uses.count() > usize::from(self.sets(node, slot))
            };
            let Step::Call { callee, .. } = nodes[index].step else {
                return self.changes_state(&nodes[index]);
            };
            let updates = matches!(self[callee].sort, Sort::Rule(signature, _) if signature.affixes.contains(&Affix::InOut));
            updates
                || self.changes_state(&nodes[index])
                || stored(&self.checked, &nodes[index]).any(|place| {
                    matches!(*place, Operand::Slot(slot) if nodes[found.head..=index].iter().any(|node| reads(slot, node)))
                })
        };
        // With nothing changed, the loop's own test has decided another one of the same words.
        let is_decided = |index: usize| {
            let sides = Use::of(&self.checked, &nodes[index]).and_then(Use::compared);
            let is_tested = |side: &&Operand| matches!(**side, Operand::Slot(slot) if found.test.actuals.iter().any(|own| is_slot(own, slot)));
            index != found.head && sides.is_some_and(|sides| sides.iter().all(is_tested))
        };
        let (mut reached, mut choice) = (vec![false; nodes.len()], None);
        reached[found.head] = true;
        for (index, node) in nodes.iter().enumerate().skip(found.head) {
            if !reached[index]
                || !found.span.contains(node.span)
                || is_progress(index)
                || is_decided(index)
            {
                continue;
            } else if matches!(node.step, Step::Chosen) {
                choice = Some(node.span);
            }
            let classes =
                if let Step::Classify { classes, .. } = &node.step { &classes[..] } else { &[] };
            for next in classes.iter().map(|class| class.next).chain([node.success, node.failure]) {
                match next {
                    Next::Node(next) if next as usize > index => reached[next as usize] = true,
                    Next::Node(next) if next as usize == found.head => {
                        let warning = Diagnostic::error(
                            node.span,
                            "this jump can be reached with nothing changed, and then the loop never ends",
                        );
                        let warning = warning.related(choice?, "when this alternative is chosen");
                        return Some(
                            warning.hint(format!("whichever alternative is chosen, {STEP_ON}")),
                        );
                    }
                    _ => {}
                }
            }
        }
        None
    }

    /// A loop that compares a slot, which it steps, with a bound that it leaves alone.
    fn counter(&self, found: &Loop, outer: Option<Span>) -> Option<Diagnostic> {
        let [left, right] = found.test.compared()?;
        let is_fixed = |bound, span| !found.nodes_in(span).any(|node| self.may_change(node, bound));
        let (slot, bound, is_turned) = match (left, right) {
            (&Operand::Slot(slot), bound) if is_fixed(bound, found.span) => (slot, bound, false),
            (bound, &Operand::Slot(slot)) if is_fixed(bound, found.span) => (slot, bound, true),
            _ => return None,
        };
        let relation = found.test.operation()?;
        let goes_on = |order: Ordering| {
            holds(relation, if is_turned { order.reverse() } else { order })
                == Some(found.goes_on_if)
        };
        let (tag, span) = (self.text(found.rule.tag_of(slot).span), found.test.span);
        let stores = found.nodes().filter(|node| self.sets(node, slot));
        let step = Use::of(&self.checked, only(stores)?)?;
        if let (Some(Operation::Subtract), [Operand::Value(Value::Number(by @ 1..)), own, _]) =
            (step.operation(), step.actuals)
            && is_slot(own, slot)
        {
            let warning = Diagnostic::error(
                step.span,
                format!("this takes `{tag}` from {by}, not {by} from `{tag}`"),
            );
            let turned = self.written(span, "subtr + $0 + $1 + $0", &[tag, &by.to_string()]);
            return Some(
                warning
                    .hint("`subtr + x + y + z` stores `x - y` in `z`")
                    .replace(step.span, turned),
            );
        }
        let (_, way) = step.step()?;
        let has_one_exit = || {
            let stays = |next| matches!(next, Next::Node(to) if to as usize >= found.head && found.span.contains(found.rule.nodes[to as usize].span));
            let exits = found.nodes().flat_map(|node| [node.success, node.failure]);
            exits.filter(|&next| next != Next::Never && !stays(next)).count() <= 1
                && !found.nodes().any(|node| self.kind_of(node) == Some(RuleKind::Exit))
        };
        let warning = |message: String| Diagnostic::error(span, message);
        if goes_on(way) && !goes_on(way.reverse()) && has_one_exit() {
            let warning = warning(format!("this loop moves `{tag}` away from its end"));
            let hint = match found.goes_on_if {
                true => {
                    "it goes round while its test succeeds, so it never starts or never ends; turn the test or the step round"
                }
                false => {
                    "it goes round until its test succeeds, so it never starts or never ends; turn the test or the step round"
                }
            };
            return Some(warning.kind(Kind::Endless).related(step.span, "the step").hint(hint));
        }
        if let Some(top) = self.top_for_element(found, slot, step) {
            let list = self.text(top);
            let warning = Diagnostic::error(
                top,
                format!("`{list}` alone is its last word, wherever `{tag}` is"),
            );
            return Some(
                warning
                    .hint("give the address as an index")
                    .replace(top.after(), format!("[{tag}]")),
            );
        }
        let others = found
            .rule
            .nodes
            .iter()
            .filter(|node| !found.span.contains(node.span) && self.sets(node, slot));
        let start = Use::of(&self.checked, only(others)?)?;
        let is_local = slot as usize >= found.rule.formals.len();
        (is_local && start.operation() == Some(Operation::Transport)).then_some(())?;
        if let Some(outer) = outer.filter(|outer| !outer.contains(start.span)) {
            return (is_fixed(bound, outer) && has_one_exit()).then(|| {
                warning(format!("this loop runs only in the first round of the one around it, as `{tag}` is not set back"))
                    .related(start.span, "this is done only once")
                    .hint(format!("set `{tag}` inside the outer loop, just before the inner one"))
            });
        }
        let last = if way.is_gt() { Limit::Upper } else { Limit::Lower };
        match (&start.actuals[0], bound) {
            (Operand::Value(Value::Number(first)), Operand::Value(Value::Number(bound))) => {
                let stride = match step.actuals {
                    [_, Operand::Value(Value::Number(stride)), _] => i64::from(*stride),
                    _ => 1,
                };
                let is_met = bound.cmp(first) != way.reverse()
                    && (i64::from(*bound) - i64::from(*first)) % stride == 0;
                if goes_on(way) && goes_on(way.reverse()) && !is_met && has_one_exit() {
                    let warning = warning(format!(
                        "`{tag}` starts at {first}, and its steps never bring it to {bound}"
                    ));
                    return Some(
                        warning
                            .kind(Kind::Endless)
                            .related(step.span, "the step")
                            .hint("check the way of the step, and end the loop with `>=` or `<=`"),
                    );
                }
                (!goes_on(first.cmp(bound))).then(|| {
                    let hint = if found.goes_on_if {
                        "it goes round while its test succeeds"
                    } else {
                        "it goes round until its test succeeds"
                    };
                    warning(format!("this loop never goes round, as `{tag}` starts at {first}"))
                        .hint(hint)
                })
            }
            (
                &Operand::Limit(first, Reference::Global(own)),
                &Operand::Limit(end, Reference::Global(list)),
            ) if own == list && end == last && first == last => {
                // A list that has grown since the start is walked through its new part.
                is_fixed(bound, start.span.to(span)).then_some(())?;
                let warning = warning(format!(
                    "this walk starts where it ends, at `{}{}`",
                    end.symbol(),
                    self.text(self[list].name.span)
                ));
                Some(
                    warning.related(start.span, "the start").hint(
                        "`next` leads from `<<list` to `>>list`, and `previous` the other way",
                    ),
                )
            }
            (Operand::Limit(..), &Operand::Limit(end, _))
                if end == last && !goes_on(Ordering::Equal) =>
            {
                self.short_walk(found, slot, step).then(|| {
                    let sign = match (way.is_gt(), found.goes_on_if) {
                        (true, true) => "<=",
                        (true, false) => ">",
                        (false, true) => ">=",
                        (false, false) => "<",
                    };
                    let limit =
                        self.text(span).rfind(end.symbol()).map_or("", |at| &self.text(span)[at..]);
                    let warning = warning("this walk leaves out its last block".into())
                        .hint("`<<list` and `>>list` are both addresses of blocks in use");
                    if is_turned {
                        warning
                    } else {
                        warning.replace(span, format!("{tag} {sign} {limit}"))
                    }
                })
            }
            _ => None,
        }
    }

    /// The top of a list, in a walk through that list which never uses its address.
    fn top_for_element(&self, found: &Loop, slot: u32, step: Use) -> Option<Span> {
        let &[Operand::List(Reference::Global(list)), _] = step.actuals else { return None };
        let used = || found.nodes().filter(|node| node.span != step.span).flat_map(operands);
        (!used().any(|each| is_slot(each, slot) || is_at(each, slot))).then_some(())?;
        used().find_map(|each| match each {
            Operand::Element(top) if matches!(top.list, Reference::Global(own) if own == list) => {
                matches!(top.index, Operand::Limit(..))
                    .then_some(top.span)
                    .filter(|&top| !self.text(top).contains('['))
            }
            _ => None,
        })
    }

    /// Whether the slot serves only to index before the step, and nothing else sees the last block.
    fn short_walk(&self, found: &Loop, slot: u32, step: Use) -> bool {
        let later = found.rule.nodes[found.head + 1..].iter().filter(|node| node.span != step.span);
        let mut is_index = false;
        for (node, operand) in later.flat_map(|node| operands(node).map(move |each| (node, each))) {
            let is_early = found.span.contains(node.span) && node.span.start < step.span.start;
            match operand {
                Operand::Element(_) if is_at(operand, slot) && is_early => is_index = true,
                Operand::Element(_) => return false,
                _ if is_slot(operand, slot) => return false,
                _ => {}
            }
        }
        is_index
    }

    /// A rule that calls itself with the very affixes that it was given.
    pub(super) fn advice_on_same_call(&self, item: ItemId, rule: &Rule) -> Option<Diagnostic> {
        let is_own =
            |node: &&Node| matches!(node.step, Step::Call { callee, .. } if callee == item);
        let call = rule.nodes.iter().find(is_own)?;
        let passed = || (0..).zip(&rule.head.affixes).filter(|(_, affix)| affix.is_passed());
        let actuals: Vec<_> = operands(call).collect();
        let is_same = |(slot, _): (u32, &Affix)| {
            actuals.get(slot as usize).is_some_and(|actual| is_slot(actual, slot))
                && !rule.nodes.iter().any(|node| self.sets(node, slot))
        };
        let is_still = |node: &Node| is_own(&node) || !self.changes_state(node);
        let is_plain = rule.head.anchor.is_none() && matches!(self[item].meaning, Meaning::Pending);
        (is_plain && passed().count() > 0 && passed().all(is_same) && rule.nodes.iter().all(is_still)).then(|| {
            Diagnostic::error(call.span, "this rule calls itself with the same affixes, and so without end")
                .hint("pass a value that is nearer to the end, as in `subtr + n + 1 + m`, with a local `m`")
        })
    }
}
