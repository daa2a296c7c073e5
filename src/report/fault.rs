//! Why a run stopped, as a diagnostic at the member that it had reached.

use aleph_rt::{Fault, Image, ListKind, Stop, Wording};

use super::pending;
use crate::alice::{Program, Trace};
use crate::source::{Diagnostic, Sources, Span};

/// Nothing for the stops that need no words.
pub fn describe(stop: &Stop, image: &Image) -> Option<Diagnostic> {
    let error = |message: &str| Diagnostic::error(Span::NONE, message);
    match stop {
        Stop::Fault(fault) => {
            let Wording { message, notes, hint } = fault.wording(image);
            let hint = hint_for_newcomers(fault, image).map(String::from).or(hint);
            Some(Diagnostic { notes, hint, ..error(&message) })
        }
        Stop::TimedOut => Some(error("the time limit has passed")),
        Stop::Interrupted => Some(error("interrupted")),
        Stop::Exit(_) | Stop::BrokenPipe => None,
    }
}

/// For the faults that come of using a list like an array of another language.
fn hint_for_newcomers(fault: &Fault, image: &Image) -> Option<&'static str> {
    let &Fault::Index { list, index, lower, upper, .. } = fault else { return None };
    if upper < lower && image.lists[list].kind == ListKind::Stack {
        return Some(
            "a stack grows only by an extension, such as `(* x -> s *) s`; `<<s > >>s` tests whether it is empty",
        );
    }
    if upper >= lower && index.checked_sub(upper) == Some(1) {
        return Some("this is just past the end; a walk tests `p > >>list` before each use of `p`");
    }
    (index == 0).then_some("an index is an address, not a position: the first is `<<` of the list")
}

/// Adds the place and the pending rules.
pub fn locate(diagnostic: &mut Diagnostic, trace: &Trace, program: &Program, sources: &Sources) {
    let mut spans = trace.inner.iter().map(|frame| frame.span);
    diagnostic.primary.span = spans.find(|&span| span != Span::NONE).unwrap_or(Span::NONE);
    if !trace.inner.is_empty() {
        diagnostic.notes.push(pending::list(trace, program, sources));
    }
}
