//! Tries fixes out before they are offered.
//!
//! A hint is made where an error is found, from what can be seen there. Here the whole text is read
//! again with the fix of the first message in place. If that does not mend it, the small changes that
//! `syntax` proposes are tried too, and one is offered if it is the only likely one after which the
//! program passes. A fix that makes a new error is withdrawn, and errors that a fix takes with it are
//! dropped. Before all that, the fixes of every message are `vetted`.
//!
//! Only a text with a message is read again, and [`BUDGET`] bounds the time that this takes.

mod vetted;

use super::FrontEnd;
use super::attempt::Hints;
use crate::load::{Settings, SourceText};
use crate::source::{Diagnostic, Dialect, Fix, Kind, Sources, Span};
use crate::syntax::{self, Candidate, Symbols};

/// The bytes that the vetting may read, and again the search.
const BUDGET: usize = 200_000;
/// What a reading costs apart from its text, in bytes that take as long.
const OVERHEAD: usize = 1000;
/// A text with more errors is not mended by one small change.
const MOST_ERRORS: usize = 4;

struct Trials<'t, 'a> {
    front: &'t FrontEnd<'a>,
    settings: Settings,
    /// The readings that can still be afforded.
    left: usize,
}

/// What is said of a changed text. Places in the main text are those that it had before the change,
/// and fixes that touch the change are left out.
struct Outcome {
    said: Vec<Diagnostic>,
    is_well_formed: bool,
    /// Some error lies in the new text itself, and has no fix that would carry on; or the parser
    /// stops right behind it.
    is_dead_end: bool,
}

/// The numbers of errors and of all messages.
type Score = (usize, usize);

const PERFECT: Score = (0, 0);

impl Outcome {
    fn score(&self) -> Score {
        (self.errors().count(), self.said.len())
    }

    /// Whether it says something of the same kind at the same place.
    fn has(&self, other: &Diagnostic) -> bool {
        self.said.iter().any(|own| (own.kind, own.primary.span) == (other.kind, other.primary.span))
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.said.iter().filter(|each| each.is_error())
    }
}

impl<'a> FrontEnd<'a> {
    pub(super) fn try_fixes(&self, said: &mut Vec<Diagnostic>) {
        let Some(first) = said.first() else { return };
        let is_worth_it = match first.kind {
            Kind::Encoding | Kind::Ambiguity | Kind::Structure | Kind::Value => false,
            Kind::Unused => self.settings.advises,
            _ => first.is_error(),
        };
        let is_worth_it = is_worth_it && self.whole().contains(first.primary.span);
        if first.is_error() || self.settings.advises {
            self.trials().vet(said);
        }
        if is_worth_it {
            self.trials().improve(said);
        }
    }

    fn trials(&self) -> Trials<'_, 'a> {
        let size: usize = self.sources.files().iter().map(|file| file.text.len()).sum();
        let settings = Settings {
            warning_level: Some(Settings::DEFAULT_WARNING_LEVEL),
            advises: true,
            reports: false,
            ..self.settings.clone()
        };
        Trials { front: self, settings, left: BUDGET / (size + OVERHEAD) }
    }

    fn whole(&self) -> Span {
        let file = &self.text.source;
        Span { start: file.start, end: file.start + file.text.len() as u32 }
    }
}

impl Trials<'_, '_> {
    fn improve(&mut self, said: &mut Vec<Diagnostic>) -> Option<()> {
        // The linker's errors do not show in a trial.
        let before = self.read_unchanged()?;
        (before.errors().next().is_some() == said[0].is_error()).then_some(())?;
        // Swapped affixes leave two values unread, and the second is at the fault.
        let is_unread = |each: &Diagnostic| each.kind == Kind::Unused;
        let is_pair = matches!(&said[..], [one, other] if is_unread(one) && is_unread(other) && one.fixes.is_empty());
        let index = usize::from(is_pair);
        let fault = &mut said[index];
        let mut outcome = match fault.fixes.first() {
            Some(fix) => Some(self.read(fix, Hints::Wanted)?),
            None => None,
        };
        let to_beat = match (fault.fixes.first(), &outcome) {
            (Some(fix), Some(outcome)) if self.mends(fault, fix, &before, outcome) => {
                outcome.score()
            }
            _ => (usize::MAX, 0),
        };
        if to_beat > PERFECT
            && let Some((found, better)) = self.search(fault, &before, to_beat)
        {
            fault.hint = Some(found.hint.into());
            if !fault.fixes.is_empty() && fault.kind == Kind::Flow {
                fault.notes.clear();
            }
            (fault.fixes, outcome) = (vec![found.fix], Some(better));
        } else if outcome.as_ref()?.is_dead_end {
            fault.fixes.remove(0);
            return None;
        }
        self.drop_consequences(said, index, &before, &outcome?);
        Some(())
    }

    /// The candidate that mends the fault with the best score and the lowest rank, if there is just one.
    fn search(
        &mut self,
        fault: &Diagnostic,
        before: &Outcome,
        to_beat: Score,
    ) -> Option<(Candidate, Outcome)> {
        (before.errors().count() <= MOST_ERRORS).then_some(())?;
        let mut candidates = syntax::candidates(fault, self.front.sources);
        candidates.sort_by_key(|candidate| candidate.rank);
        let file = &self.front.text.source;
        let bare = |fix: &Fix| Some(fix.applied_to(file)?.replace([' ', '\n'], ""));
        let (mut best, mut is_tied) = (None::<(Candidate, Outcome)>, false);
        for candidate in candidates {
            let (score, rank) =
                best.as_ref().map_or((to_beat, 0), |best| (best.1.score(), best.0.rank));
            if score == PERFECT && rank < candidate.rank {
                break;
            } else if best.as_ref().is_some_and(|best| bare(&best.0.fix) == bare(&candidate.fix)) {
                continue;
            }
            let outcome = self.read(&candidate.fix, Hints::Skipped)?;
            if !self.mends(fault, &candidate.fix, before, &outcome) {
                continue;
            } else if outcome.score() < score {
                (best, is_tied) = (Some((candidate, outcome)), false);
            } else {
                is_tied |= (outcome.score(), candidate.rank) == (score, rank);
            }
        }
        best.filter(|_| !is_tied)
    }

    /// Whether nothing is left to say near the fault and the fix, and no error is new elsewhere.
    fn mends(&self, fault: &Diagnostic, fix: &Fix, before: &Outcome, after: &Outcome) -> bool {
        let places = fix.edits.iter().map(|edit| edit.span).chain([fault.primary.span]);
        let near: Vec<_> = places.map(|span| self.declaration_around(span)).collect();
        let is_old = |error: &Diagnostic| {
            before.errors().any(|old| old.primary.span.start == error.primary.span.start)
        };
        // Once a value goes the right way, the one that its place started with may be needless.
        let is_spare_start = |each: &Diagnostic| {
            (fault.kind, each.kind) == (Kind::Unused, Kind::Unused)
                && after.said.len() < before.said.len()
                && each.primary.span.start < fault.primary.span.start
                && !before.has(each)
        };
        let mut left = after.said.iter().filter(|each| !is_spare_start(each));
        after.is_well_formed
            && after.errors().all(is_old)
            && !left.any(|each| near.iter().any(|near| near.contains(each.primary.span)))
    }

    /// From one line that starts with a keyword to the next.
    fn declaration_around(&self, span: Span) -> Span {
        let whole = self.front.whole();
        let text = |start, end| self.front.text.source.slice(Span { start, end });
        let start = text(whole.start, span.start).rfind("\n'").map_or(0, |at| at as u32 + 1);
        let end = text(span.end, whole.end).find("\n'");
        Span { start: whole.start + start, end: end.map_or(whole.end, |at| span.end + at as u32) }
    }

    fn drop_consequences(
        &self,
        said: &mut Vec<Diagnostic>,
        mended: usize,
        before: &Outcome,
        after: &Outcome,
    ) {
        if before.is_well_formed && !after.is_well_formed {
            return;
        }
        let footnote = said.last_mut().and_then(|last| last.footnote.take());
        let whole = self.front.whole();
        let stays = |later: &Diagnostic| {
            let (span, around) = (later.primary.span, self.declaration_around(later.primary.span));
            let is_at = |each: &Diagnostic| match later.is_error() {
                true => each.is_error() && around.contains(each.primary.span),
                false => each.primary.span.start == span.start,
            };
            !whole.contains(span) || after.said.iter().any(is_at)
        };
        let mut indices = 0..;
        said.retain(|each| indices.next() == Some(mended) || stays(each));
        // A text that one fix makes valid was not meant in the other dialect.
        if let Some(last) = said.last_mut().filter(|_| after.errors().next().is_some()) {
            last.footnote = footnote;
        }
    }

    fn read_unchanged(&mut self) -> Option<Outcome> {
        self.read(&Fix { title: String::new(), edits: Vec::new() }, Hints::Skipped)
    }

    /// None if the budget is spent, or the fix lies in another file or changes the dialect.
    fn read(&mut self, fix: &Fix, hints: Hints) -> Option<Outcome> {
        self.left = self.left.checked_sub(1)?;
        let (own, mut sources) = (&self.front.text, Sources::default());
        let script = own.script_with(fix.applied_to(&own.source)?);
        let text = SourceText::new(script, Span::NONE, &mut sources).ok()?;
        let (settings, files) = (&self.settings, self.front.files);
        let mut front =
            FrontEnd { text, settings, files, sources: &mut sources, symbols: Symbols::default() };
        let syntax = front.parse(Dialect::Modular);
        (!syntax.asks_for_1974(&front.symbols)).then_some(())?;
        let attempt = front.attempt(syntax, Dialect::Modular, hints);
        let (mut said, whole) = (attempt.translation.diagnostics, front.whole());
        let place_of = |span: Span| span.start - whole.start + own.source.start;
        let is_behind_fix =
            |place: u32| place_before(fix, place - 1).1 && !place_before(fix, place).1;
        let mut is_dead_end = said.first().is_some_and(|first| {
            first.kind == Kind::Syntax
                && whole.contains(first.primary.span)
                && is_behind_fix(place_of(first.primary.span))
        });
        if hints == Hints::Wanted {
            syntax::explain(&mut said, Dialect::Modular, &sources);
        }
        for each in &mut said {
            if !whole.contains(each.primary.span) {
                each.primary.span = Span::NONE;
                continue;
            }
            let (start, is_new) = place_before(fix, place_of(each.primary.span));
            is_dead_end |= is_new && each.is_error() && each.fixes.is_empty();
            each.primary.span = Span { start, end: start };
            each.fixes.retain_mut(|next| {
                next.edits.iter_mut().all(|edit| {
                    let length = edit.span.end - edit.span.start;
                    whole.contains(edit.span) && {
                        let (start, is_new) = place_before(fix, place_of(edit.span));
                        edit.span = Span { start, end: start + length };
                        let overlaps = |old: Span| old.start < edit.span.end && start < old.end;
                        !is_new && !fix.edits.iter().any(|old| overlaps(old.span))
                    }
                })
            });
        }
        Some(Outcome { said, is_well_formed: attempt.is_well_formed, is_dead_end })
    }
}

/// Where a place of the changed text was before the fix, and whether the fix has written it.
fn place_before(fix: &Fix, mut place: u32) -> (u32, bool) {
    for edit in fix.edits.iter() {
        let written = edit.replacement.len() as u32;
        if place < edit.span.start {
            break;
        } else if place < edit.span.start + written {
            return (edit.span.start, true);
        }
        place = place - written + (edit.span.end - edit.span.start);
    }
    (place, false)
}
