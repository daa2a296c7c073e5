//! Loops whose jump leads back to the members that start them off.

use crate::check::Checker;
use crate::check::position::{Position, call_of, end_of};
use crate::source::Span;
use crate::syntax::{Action, Call, Member, Notation, Tag};

/// The members, with those of each compound member in its place.
fn flattened<'m>(members: &mut dyn Iterator<Item = &'m Member>) -> Vec<&'m Member> {
    let inside = |member: &'m Member| match &member.action {
        Action::Compound(body) => {
            flattened(&mut body.alternatives.iter().flat_map(|each| &each.members))
        }
        _ => vec![member],
    };
    members.flat_map(inside).collect()
}

impl<'c> Checker<'_, 'c> {
    /// For a group that is to open at `test`: the edits that label it and lead the jumps there, if
    /// the members before the test would undo in each round what the loop has changed.
    pub(super) fn label_at_test(&mut self, test: Position) -> Option<Vec<(Span, String)>> {
        let (rule, body) = (self.rule?, test.body);
        let name = self[rule.item].name;
        let is_whole = std::ptr::eq(rule.body, body);
        let old = body.label.or(is_whole.then_some(Tag { symbol: name.symbol, span: name.span }))?;
        let (before, rest) = test.members().split_at(test.index);
        let others =
            body.alternatives[test.alternative + 1..].iter().flat_map(|each| &each.members);
        let inside = flattened(&mut rest.iter().chain(others));
        let jumps = inside.iter().filter_map(|member| match member.action {
            Action::Jump(to) if to.symbol == old.symbol => Some(to.span),
            _ => None,
        });
        let jumps: Vec<_> = jumps.collect();
        let calls = inside.iter().filter_map(|member| call_of(member));
        let changed: Vec<_> = calls.flat_map(|call| self.stored_and_read(call).0).collect();
        let starts_off = |member: &Member| {
            let Some(call) = call_of(member) else { return false };
            let (stored, read) = self.stored_and_read(call);
            let has_changed = |places: Vec<_>| places.iter().any(|each| changed.contains(each));
            !self.behaviour(member).acts && has_changed(stored) && !has_changed(read)
        };
        (!jumps.is_empty() && before.iter().any(starts_off)).then_some(())?;
        let start = test.member().span.before();
        if !is_whole && test.alternative == 0 {
            // No jump is left outside the new group, so the label moves there.
            let end = if body.locals.is_empty() { before[0].span.start } else { old.span.end };
            let label = format!("{}: ", self.text(old.span));
            return Some(vec![(Span { end, ..old.span }, String::new()), (start, label)]);
        }
        let text = self.text(name.span.to(end_of(rule.body)));
        let label = ["again", "more", "round"].into_iter().find(|label| !text.contains(label))?;
        let jumps = jumps.into_iter().map(|jump| (jump, label.to_owned()));
        Some(jumps.chain([(start, format!("{label}: "))]).collect())
    }

    /// The texts of the actuals that a call stores in, and of the others.
    fn stored_and_read(&mut self, call: &Call) -> (Vec<&'c str>, Vec<&'c str>) {
        let (mut stored, mut read) = (Vec::new(), Vec::new());
        for (index, actual) in call.actuals.iter().enumerate() {
            let is_stored = match call.notation {
                Notation::Transport => index > 0,
                _ => self.formal_for(call, actual.span).is_some_and(|affix| affix.is_stored()),
            };
            if is_stored { &mut stored } else { &mut read }.push(self.text(actual.span));
        }
        stored.retain(|&place| place != "#");
        (stored, read)
    }
}
