//! Comparisons with fixed numbers that together always hold, or never.

use super::calls::holds;
use crate::check::Checker;
use crate::check::position::{Position, call_of, relation_of};
use crate::source::Diagnostic;
use crate::stdlib::{Code, Operation};
use crate::syntax::{Action, Member, Operand};

/// How many earlier guards are held against a later one.
const REACH: usize = 8;

/// A test of one word against fixed numbers.
enum Condition {
    Relation(Operation, i64),
    /// The members of each alternative.
    Group(Vec<Vec<Condition>>),
}

impl Condition {
    fn holds(&self, value: i64) -> bool {
        match self {
            Self::Relation(relation, bound) => holds(*relation, value.cmp(bound)) == Some(true),
            Self::Group(alternatives) => alternatives
                .iter()
                .find(|members| members[0].holds(value))
                .is_some_and(|members| members[1..].iter().all(|member| member.holds(value))),
        }
    }

    /// Adds a value from each stretch in which the outcome cannot change.
    fn sample(&self, values: &mut Vec<i64>) {
        match self {
            Self::Relation(_, bound) => values.extend(bound - 1..=bound + 1),
            Self::Group(all) => all.iter().flatten().for_each(|member| member.sample(values)),
        }
    }
}

impl<'c> Checker<'_, 'c> {
    /// The first relation gives `subject` its value, and the others must agree with that.
    fn condition(&mut self, member: &Member, subject: &mut Option<&'c str>) -> Option<Condition> {
        if let Action::Compound(body) = &member.action {
            let is_small = body.classifier.is_none() && self.text(member.span).len() < 200;
            let alternatives = is_small.then_some(&body.alternatives)?.iter().map(|each| {
                each.members.iter().map(|member| self.condition(member, subject)).collect()
            });
            return alternatives.collect::<Option<_>>().map(Condition::Group);
        }
        let call = relation_of(member)?;
        let bound = match (&call.actuals[0].operand, &call.actuals[1].operand) {
            (Operand::Name(_), &Operand::Number(number)) => i64::from(number),
            (Operand::Name(_), &Operand::Character(character)) => character as i64,
            _ => return None,
        };
        let own = self.text(call.actuals[0].span);
        (*subject.get_or_insert(own) == own).then_some(())?;
        let Code::Inline(relation) = self.primitive_of(call)?.code else { return None };
        Some(Condition::Relation(relation, bound))
    }

    pub(super) fn advice_on_ranges(&mut self, guard: Position) -> Option<Diagnostic> {
        let (member, mut subject, mut values) = (guard.member(), None, Vec::new());
        let own = self.condition(member, &mut subject).filter(|_| guard.is_guard())?;
        let tag = subject?;
        own.sample(&mut values);
        let has_work = guard.members().len() > 1;
        if has_work && matches!(own, Condition::Group(_)) {
            let (outcome, hint) = match values.iter().filter(|&&value| own.holds(value)).count() {
                0 => {
                    ("fails", "`,` means \"and\"; if one of the tests is enough, part them by `;`")
                }
                all if all == values.len() => {
                    ("succeeds", "`;` means \"or\"; if all the tests must hold, join them by `,`")
                }
                _ => ("", ""),
            };
            if !outcome.is_empty() {
                let message = format!("this {outcome} whatever `{tag}` is");
                return Some(Diagnostic::error(member.span, message).hint(hint));
            }
        }
        let earlier = &guard.body.alternatives[..guard.alternative];
        for members in earlier.iter().rev().take(REACH).map(|each| &each.members) {
            // A second test was meant to be part of the guard, which is another mistake.
            let other =
                members.first().filter(|_| members.get(1).and_then(relation_of).is_none())?;
            let wider = self.condition(other, &mut subject)?;
            wider.sample(&mut values);
            if values.iter().all(|&value| wider.holds(value) || !own.holds(value)) {
                let warning =
                    Diagnostic::error(member.span, "this guard is tried only where it must fail");
                let warning = warning.related(other.span, "this takes all those values first");
                return Some(
                    warning.hint(
                        "the first guard that succeeds is final; put the narrower test first",
                    ),
                );
            }
        }
        self.split_guard(guard, &own, &mut subject)
    }

    /// `c = /a/; c = /e/, this; that` on one line.
    fn split_guard(
        &mut self,
        guard: Position,
        own: &Condition,
        subject: &mut Option<&'c str>,
    ) -> Option<Diagnostic> {
        let (member, earlier) = (guard.member(), &guard.body.alternatives[..guard.alternative]);
        let is_twin = |condition: &Condition| {
            matches!((condition, own), (Condition::Relation(one, _), Condition::Relation(other, _))
                if (*one == Operation::Equal) == (*other == Operation::Equal))
        };
        let bare = earlier.iter().rev().take(REACH).take_while(|each| {
            each.members.len() == 1
                && !self.text(each.span.to(member.span)).contains('\n')
                && self.condition(&each.members[0], subject).is_some_and(|other| is_twin(&other))
        });
        let first = bare
            .last()
            .filter(|_| guard.members().get(1).and_then(call_of).is_some() && guard.has_rival())?
            .span;
        let warning = Diagnostic::error(first, "if this test succeeds, nothing is done")
            .related(member.span, "only this one leads to what follows")
            .note("if that is meant, say so: `test, +;`")
            .hint("put the tests in parentheses, so that any of them is the guard");
        Some(warning.fix(
            "make one guard of the tests",
            [(first.before(), "("), (member.span.after(), ")")],
        ))
    }
}
