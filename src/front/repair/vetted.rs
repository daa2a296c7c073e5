//! Makes a fix mend every slip of its kind on its line, and withholds one that makes an endless loop.

use super::{Hints, Outcome, Trials};
use crate::source::{Diagnostic, Fix, Kind};

impl Trials<'_, '_> {
    pub(super) fn vet(&mut self, said: &mut [Diagnostic]) {
        for fault in said {
            let mut is_withheld = false;
            for mut fix in std::mem::take(&mut fault.fixes) {
                let outcome = self.completed(fault, &mut fix);
                if outcome.is_some_and(|outcome| self.makes_endless(&fix, &outcome)) {
                    is_withheld = true;
                } else {
                    fault.fixes.push(fix);
                }
            }
            if is_withheld && fault.fixes.is_empty() {
                let note = "look at the loop too: with only this mended, it may never end";
                fault.notes.push(note.into());
            }
        }
    }

    /// Adds the edits for the like errors on the line, and tells what is then said.
    fn completed(&mut self, fault: &Diagnostic, fix: &mut Fix) -> Option<Outcome> {
        let sources = &*self.front.sources;
        let line = |span| sources.place(span).map(|place| place.line);
        let own_line = line(fix.edits.last()?.span);
        let is_like = |next: &&Diagnostic| {
            let is_on_line = |fix: &Fix| fix.edits.iter().all(|edit| line(edit.span) == own_line);
            (next.kind, &next.hint) == (fault.kind, &fault.hint)
                && next.primary.span.start > fault.primary.span.start
                && next.fixes.first().is_some_and(is_on_line)
        };
        let title = format!("{}, and so on along the line", fix.title);
        let mut outcome = self.read(fix, Hints::Wanted)?;
        loop {
            let Some(next) = outcome.errors().find(is_like) else { return Some(outcome) };
            let mut edits = [&fix.edits[..], &next.fixes[0].edits].concat();
            edits.sort_by_key(|edit| edit.span);
            let longer = Fix { title: title.clone(), edits };
            match self.read(&longer, Hints::Wanted) {
                Some(better) if !better.is_dead_end => (*fix, outcome) = (longer, better),
                _ => return Some(outcome),
            }
        }
    }

    /// Whether a declaration that the fix changes is newly warned of as endless.
    fn makes_endless(&mut self, fix: &Fix, after: &Outcome) -> bool {
        let is_near = |each: &&Diagnostic| {
            let holds = |span| self.declaration_around(span).contains(each.primary.span);
            each.kind == Kind::Endless && fix.edits.iter().any(|edit| holds(edit.span))
        };
        let endless: Vec<_> = after.said.iter().filter(is_near).collect();
        !endless.is_empty()
            && !self
                .read_unchanged()
                .is_some_and(|before| endless.iter().all(|each| before.has(each)))
    }
}
