//! One alternative that was meant as two.

use crate::check::Checker;
use crate::check::position::{Position, call_of, callee, relation_of};
use crate::lang::Limit;
use crate::source::Diagnostic;
use crate::syntax::{Action, Member, Notation, Operand, Symbol, phrases};

impl Checker<'_, '_> {
    /// `a > b, a -> m, b -> m` and `x < 0, this, x > 0, that`: one alternative that was meant as two.
    pub(super) fn comma_for_semicolon(
        &mut self,
        error: Diagnostic,
        guard: Position,
    ) -> Option<Diagnostic> {
        let members = guard.members();
        let tested =
            |member: &Member| relation_of(member).map(|call| self.text(call.actuals[0].span));
        let stored = |member: &Member| {
            let transport = call_of(member).filter(|call| call.notation == Notation::Transport)?;
            Some(self.text(transport.actuals.last()?.span))
        };
        let subject = tested(&members[0]).filter(|_| guard.is_guard())?;
        let opens = |pair: &&[Member; 2]| {
            let [one, other] = pair;
            (stored(one).is_some() && stored(one) == stored(other))
                || (tested(one).is_none()
                    && tested(other) == Some(subject)
                    && !self.text(one.span).ends_with(subject))
        };
        let commas = members[1..]
            .array_windows()
            .filter(opens)
            .filter_map(|[one, other]| Some((self.sign_between(one.span, other.span, ',')?, ";")));
        let commas: Vec<_> = commas.collect();
        let error = error.related(commas.first()?.0, "this goes on with the same alternative");
        Some(error.hint(phrases::OR_ELSE).fix("write `;` for `,`", commas))
    }

    /// A comma before a final `+`, or between two lines that are laid out as alternatives.
    pub fn comma_for_else(&self, error: Diagnostic, guard: Position) -> Option<Diagnostic> {
        let members = guard.members();
        let does_nothing =
            matches!(members, [_, .., last] if matches!(last.action, Action::Succeed));
        let (second, error) = match does_nothing {
            _ if guard.index > 0 || guard.has_rival() => return None,
            true => (members.len() - 1, error),
            false => (
                self.second_line(guard)?,
                error.note("if both lines are to follow the test, end them with `; +` instead"),
            ),
        };
        let comma = self.sign_between(members[second - 1].span, members[second].span, ',')?;
        let error = error.related(comma, "this goes on with the same alternative");
        let error = error.hint(phrases::OR_ELSE);
        Some(error.fix("write `;` for `,`", [(comma, ";")]))
    }

    /// The member that starts the line after a guard, if that line reads like its "else".
    fn second_line(&self, guard: Position) -> Option<usize> {
        let members = guard.members();
        let place =
            |member: &Member| self.sources.place(member.span).map(|at| (at.line, at.column));
        let (line, column) = place(&members[0]).filter(|_| guard.is_guard())?;
        let second =
            members.iter().position(|member| place(member).is_some_and(|at| at.0 > line))?;
        let (before, last) = (&members[second - 1], members.last()?);
        let own = self[self.rule?.item].name.symbol;
        let repeats = matches!(last.action, Action::Jump(_))
            || members[second..].iter().any(|member| callee(member) == Some(own));
        // A loop runs until two words are equal or an index is past its list, and not while that is so.
        let ends_loop = relation_of(&members[0]).is_some_and(|test| {
            matches!(
                (test.rule.symbol, &test.actuals[1].operand),
                (Symbol::EQUAL, _)
                    | (Symbol::MORE, Operand::Limit(Limit::Upper, _))
                    | (Symbol::LESS, Operand::Limit(Limit::Lower, _))
            )
        });
        let is_parallel = second > 1 && callee(before).is_some() && callee(before) == callee(last);
        let is_in_line = place(&members[second])?.1 <= column;
        (is_in_line && if repeats { ends_loop } else { is_parallel }).then_some(second)
    }
}
