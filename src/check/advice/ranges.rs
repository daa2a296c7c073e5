//! Comparisons with fixed numbers that together always hold, or never.

use super::calls::holds;
use crate::check::Checker;
use crate::check::position::{Position, call_of, end_of, relation_of};
use crate::source::Diagnostic;
use crate::stdlib::{Code, Operation};
use crate::syntax::{Action, Body, Member, Operand};

/// How many earlier guards are held against a later one.
const REACH: usize = 8;
/// In bytes.
const LONGEST_GROUP: u32 = 200;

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
            return self.group(body, subject);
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

    fn group(&mut self, body: &Body, subject: &mut Option<&'c str>) -> Option<Condition> {
        let length = end_of(body).end - body.alternatives[0].span.start;
        (body.classifier.is_none() && length < LONGEST_GROUP).then_some(())?;
        let alternatives = body.alternatives.iter().map(|each| {
            each.members.iter().map(|member| self.condition(member, subject)).collect()
        });
        alternatives.collect::<Option<_>>().map(Condition::Group)
    }

    /// For a body of nothing but comparisons of one word.
    pub(super) fn advice_on_verdict(&mut self, body: &Body) -> Option<Diagnostic> {
        let (mut subject, mut values) = (None, Vec::new());
        let whole = self.group(body, &mut subject)?;
        whole.sample(&mut values);
        let (outcome, hint) = match values.iter().filter(|&&value| whole.holds(value)).count() {
            0 => ("fails", "`,` means \"and\"; if one of the tests is enough, part them by `;`"),
            all if all == values.len() => {
                ("succeeds", "`;` means \"or\"; if all the tests must hold, join them by `,`")
            }
            _ => return None,
        };
        let message = format!("this {outcome} whatever `{}` is", subject?);
        Some(Diagnostic::error(body.alternatives[0].span.to(end_of(body)), message).hint(hint))
    }

    pub(super) fn advice_on_ranges(&mut self, guard: Position) -> Option<Diagnostic> {
        let (member, mut subject, mut values) = (guard.member(), None, Vec::new());
        let own = self.condition(member, &mut subject).filter(|_| guard.is_guard())?;
        own.sample(&mut values);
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
