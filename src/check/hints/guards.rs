//! Tests whose failure does not lead where their writer thought.
//!
//! Only the first member of an alternative, its guard, chooses between alternatives. Those who
//! know Prolog expect any failure to lead to the next one, and those who know C read `;` as "then"
//! and expect a test without an "else" to be passed over.

use crate::check::position::{Position, call_of, callee, end_of, relation_of};
use crate::check::{Checker, ItemId, Sort};
use crate::source::{Diagnostic, Span};
use crate::syntax::{Action, Body, Notation, Operand, Symbol, phrases};

pub const ONLY_THE_GUARD: &str = "only the first member of an alternative chooses it; if a later one fails, the next alternative is not tried";
const NOTHING_OTHERWISE: &str =
    "say what happens if the test fails: that comes after `;`, and `+` there does nothing";

impl<'a> Checker<'a, '_> {
    /// The index of the last of the tests that follow each other from `first` on.
    fn last_test(&mut self, position: Position, first: usize) -> usize {
        let members = position.members();
        let goes_on = |index: &usize| {
            !matches!(members[*index].action, Action::Fail)
                && self.behaviour(&members[*index]).is_test()
        };
        (first + 1..members.len()).take_while(goes_on).last().unwrap_or(first)
    }

    /// Adds the fix that makes one guard of the members up to a later test.
    pub fn with_one_guard(&mut self, error: Diagnostic, test: Position) -> Diagnostic {
        let (members, last) = (test.members(), self.last_test(test, test.index));
        let edits = [(members[0].span.before(), "("), (members[last].span.after(), ")")];
        let mut error = error.note(ONLY_THE_GUARD);
        if let Some(end) = self.end_of_filtered_work(test, last) {
            let mut edits = vec![(test.member().span.before(), "("), (end.after(), "; +)")];
            if last > test.index {
                edits.extend([
                    (test.member().span.before(), "("),
                    (members[last].span.after(), ")"),
                ]);
            }
            return error
                .note("if the loop is to end when the test fails, put it in parentheses with the guard instead")
                .hint("to pass over the work and go on with the loop, give the test a group with `; +`")
                .fix("add `; +`", edits);
        }
        if self.behaviour(&members[0]).acts
            && matches!(members[members.len() - 1].action, Action::Jump(_))
        {
            error = error.note("if the loop is to go on when the test fails, write `(test, this; +)` before the jump instead");
        }
        error
            .hint("put the tests in parentheses, so that together they are the guard")
            .fix("make one guard of the tests", edits)
    }

    /// For tests up to the member `last` that pick the rounds of a loop in which some work is done:
    /// the last member of that work. A test for one special value more likely ends the loop.
    fn end_of_filtered_work(&mut self, test: Position, last: usize) -> Option<Span> {
        let [guard, .., before, jump] = test.members() else { return None };
        matches!(jump.action, Action::Jump(_)).then_some(())?;
        let words = |member| call_of(member).map_or(Vec::new(), |call| self.actuals_of(call));
        let (counter, tested) = (words(guard).first().copied(), words(test.member()));
        let is_step = counter.is_some() && words(before).last().copied() == counter;
        let is_bound = relation_of(test.member()).is_some_and(|call| {
            call.rule.symbol == Symbol::NOT_EQUAL || tested.first().copied() == counter
        });
        let end = test.members().len() - 2 - usize::from(is_step);
        let is_loop = is_step || self.behaviour(guard).acts;
        (is_loop && !is_bound && end > last).then(|| test.members()[end].span)
    }

    /// Adds the fix that lets what follows a test be passed over if it fails.
    pub fn with_else(&mut self, error: Diagnostic, test: Position) -> Diagnostic {
        if let Some(explained) = self.comma_for_else(error.clone(), test) {
            return explained;
        }
        let (members, last) = (test.members(), self.last_test(test, test.index));
        let (mut error, mut edits) = (error, Vec::new());
        if let [.., one, other] = &members[last + 1..]
            && callee(one).is_some()
            && callee(one) == callee(other)
        {
            let other = self.quoted(other.span);
            error = error.note(format!(
                "if {other} is for when the test fails, write `;` for the `,` before it"
            ));
        }
        if last > test.index && last + 1 < members.len() {
            edits.extend([(test.member().span.before(), "("), (members[last].span.after(), ")")]);
        }
        if test.is_guard() {
            edits.push((end_of(test.body), "; +"));
        } else {
            edits.insert(0, (test.member().span.before(), "("));
            edits.push((test.alternative().span.after(), "; +)"));
        }
        error.hint(NOTHING_OTHERWISE).fix("add `; +`", edits)
    }

    /// Adds the fix for `x = 1` that was meant as `1 -> x`, if the member is such a relation.
    pub fn as_assignment(&mut self, error: Diagnostic, position: Position) -> Option<Diagnostic> {
        let member = position.member();
        let call = relation_of(member).filter(|call| call.rule.symbol == Symbol::EQUAL)?;
        matches!(call.actuals[0].operand, Operand::Name(_) | Operand::Element(_)).then_some(())?;
        Some(self.rewritten(error.hint(phrases::COMPARES), call, "$1 -> $0"))
    }

    /// The member whose failure is not caught: a group of tests counts as one.
    fn uncaught(&mut self, culprit: Span) -> Option<Position<'a>> {
        let mut path = self.positions(culprit);
        while let [.., outer, inner] = path[..]
            && inner.body.label.is_none()
            && !outer.is_last()
            && self.behaviour(outer.member()).is_test()
            && (outer.is_guard() || inner.is_last())
        {
            path.pop();
        }
        path.pop()
    }

    /// For an action or function that fails if the member at `culprit` does. `retyped` is the error
    /// with the advice to declare the rule as one that may fail.
    pub fn explain_failure(
        &mut self,
        error: Diagnostic,
        culprit: Span,
        retyped: Diagnostic,
    ) -> Option<Diagnostic> {
        let position = self.uncaught(culprit)?;
        let (members, index) = (position.members(), position.index);
        let is_pure = |checker: &mut Self, members: &[_]| {
            members.iter().all(|member| !checker.behaviour(member).acts)
        };
        let follows_tests =
            index > 0 && self.behaviour(&members[0]).can_fail && is_pure(self, &members[1..index]);
        let gives_result = self.rule?.head.types.affixes.iter().any(|affix| affix.is_stored());
        let is_verdict = position.is_last()
            && is_pure(self, members)
            && !gives_result
            && !self.rule?.head.types.kind.has_side_effect();
        if matches!(position.member().action, Action::Fail) || is_verdict {
            return Some(retyped);
        }
        if let Some(explained) = self.comma_for_semicolon(error.clone(), position) {
            return Some(explained);
        }
        if let Some(explained) = self.comma_for_else(error.clone(), position) {
            return Some(explained);
        }
        let is_store = !(index > 0 && self.reads_result(position))
            && (position.is_last() || (index > 0 && !follows_tests));
        let mut explained = match self.as_assignment(error.clone(), position) {
            Some(explained) if is_store => return Some(explained),
            Some(stored) if self.resets_global(position) => {
                return Some(stored.note("if it is meant as a test, end the rule with `; +`"));
            }
            _ if follows_tests && position.has_rival() => {
                return Some(self.with_one_guard(error, position));
            }
            _ if position.is_last() && is_pure(self, members) => return Some(retyped),
            Some(stored)
                if members.len() > 1
                    && position.body.alternatives.len() == 1
                    && position.body.label.is_none() =>
            {
                let mut explained = self.with_else(
                    error.note("`=` compares; a value is stored with `->`, as in `1 -> x`"),
                    position,
                );
                explained.fixes.extend(stored.fixes);
                explained
            }
            _ if follows_tests
                && is_pure(self, &members[..=index])
                && position.body.classifier.is_none() =>
            {
                self.with_else(error, Position { index: 0, ..position })
            }
            _ => self.with_else(error, position),
        };
        explained.notes.extend(retyped.hint.map(|hint| format!("if it is meant to fail, {hint}")));
        Some(explained)
    }

    /// Whether the rule has one alternative, and starts it with `global = number`.
    fn resets_global(&mut self, position: Position) -> bool {
        let (Some(rule), Some(call)) = (self.rule, position.call()) else { return false };
        let (Operand::Name(name), Operand::Number(_)) =
            (&call.actuals[0].operand, &call.actuals[1].operand)
        else {
            return false;
        };
        let is_formal = rule.head.formals.iter().any(|formal| formal.tag.symbol == name.symbol);
        std::ptr::eq(rule.body, position.body)
            && rule.body.alternatives.len() == 1
            && position.is_guard()
            && !is_formal
            && self
                .look_up(*name)
                .is_ok_and(|item| matches!(self[item].sort, Sort::Variable { .. }))
    }

    /// Whether a relation looks at what the call before it has just given.
    fn reads_result(&self, position: Position) -> bool {
        let before = Position { index: position.index - 1, ..position }.call();
        let (Some(before), Some(relation)) = (before, relation_of(position.member())) else {
            return false;
        };
        before
            .actuals
            .last()
            .is_some_and(|last| self.text(last.span) == self.text(relation.actuals[0].span))
    }

    /// For the alternative after `guard`, which cannot fail.
    pub fn explain_idle_guard(&mut self, error: Diagnostic, guard: Span) -> Option<Diagnostic> {
        let position = *self.positions(guard).iter().find(|at| at.member().span == guard)?;
        let members = position.members();
        if let Some(first) =
            (1..members.len()).find(|&index| self.behaviour(&members[index]).can_fail)
        {
            let last = self.last_test(position, first);
            let start = members[first].span.before();
            let mut edits = vec![(start, "(".to_owned()), (end_of(position.body), ")".into())];
            let mut hint = "open a group at the test, so that it is the first member there";
            if let Some(labelled) = self.label_at_test(Position { index: first, ..position }) {
                hint = "open a group with a label at the test, and jump to that, so that what comes before it is done only once";
                edits.extend(labelled);
            }
            if last > first {
                edits.extend([(start, "(".into()), (members[last].span.after(), ")".into())]);
            }
            let error = error
                .related(members[first].span, "this test is not the guard")
                .note(ONLY_THE_GUARD);
            return Some(error.hint(hint).fix("start a group at the test", edits));
        }
        if let Some(call) = position.call().filter(|call| call.notation == Notation::Transport)
            && (members.len() > 1
                && position.body.alternatives.len() == 2
                && call.actuals.len() == 2)
            && !std::ptr::eq(position.body, self.rule?.body)
        {
            return Some(self.rewritten(error.hint("`->` stores; `=` compares"), call, "$1 = $0"));
        }
        let callee = position.call().and_then(|call| self.look_up(call.rule).ok());
        let is_declared = |item: &ItemId| self[*item].name.span != Span::NONE;
        // One who writes commas in this very alternative has not taken `;` for one.
        if let Some(rule) = callee.filter(is_declared).filter(|_| members.len() > 1) {
            let label = format!("{} always succeeds", self[rule].sort.noun());
            let hint = "a rule that tests is a `'question'` or a `'predicate'`; if it gives a result instead, compare that: `rule + r, (r = 1, this; that)`";
            return Some(error.related(self[rule].name.span, label).hint(hint));
        }
        let ends_alternative = |body: &Body, index: usize| {
            let last = body.alternatives[index].members.last().map(|last| &last.action);
            matches!(last, Some(Action::Jump(_) | Action::Succeed | Action::Fail))
        };
        let next = &position.body.alternatives[position.alternative + 1];
        let has_test = self.behaviour(&next.members[0]).can_fail;
        if ends_alternative(position.body, position.alternative)
            || matches!(next.members[0].action, Action::Succeed)
            || (has_test && position.alternative + 2 == position.body.alternatives.len())
        {
            return Some(error.hint("every alternative but the last starts with a test, such as `x > 0`, or a call of a question or predicate"));
        }
        let mut edits = Vec::new();
        for (index, pair) in
            position.body.alternatives.windows(2).enumerate().skip(position.alternative)
        {
            if self.behaviour(&pair[0].members[0]).can_fail
                || ends_alternative(position.body, index)
            {
                break;
            }
            edits.push((self.sign_between(pair[0].span, pair[1].span, ';')?, ","));
        }
        Some(error.hint(phrases::AND_THEN).fix("write `,` for `;`", edits))
    }

    /// For a loop at `span` that can only go round or fail.
    pub fn explain_endless_loop(&mut self, error: Diagnostic, span: Span) -> Option<Diagnostic> {
        let is_loop = |position: &&Position| position.member().span == span;
        let body = match self
            .positions(span)
            .iter()
            .find(is_loop)
            .map(|position| &position.member().action)
        {
            Some(Action::Compound(body)) => body,
            Some(_) => return None,
            None => self.rule?.body,
        };
        let last = Position { body, alternative: body.alternatives.len() - 1, index: 0 };
        let members = last.members();
        if let [.., only] = members
            && matches!(only.action, Action::Compound(_))
        {
            return self.explain_endless_loop(error, only.span);
        }
        if let [only] = members
            && matches!(only.action, Action::Fail)
            && last.alternative > 0
        {
            return Some(
                error
                    .hint("`-` fails the whole loop; `+` ends it and goes on")
                    .replace(only.span, "+"),
            );
        }
        let Some(index) =
            (0..members.len()).find(|&index| self.behaviour(&members[index]).can_fail)
        else {
            return Some(error.hint("a loop needs a test, and an alternative that does not jump back: `(again: x > 0, work, :again; +)`"));
        };
        matches!(members.last()?.action, Action::Jump(_)).then_some(())?;
        Some(self.with_else(
            error.related(members[index].span, "the loop ends only by the failure of this"),
            Position { index, ..last },
        ))
    }
}
