//! Why a run stopped, as a diagnostic at the member that it had reached.

use aleph_rt::layout::LOWEST_ADDRESS;
use aleph_rt::{Fault, Image, ListKind, Stop, Wording};

use super::{pending, text};
use crate::alice::{Program, Size, Trace, Value};
use crate::source::{Deferred, Diagnostic, Sources, Span};

/// Nothing for the stops that need no words.
pub fn describe(stop: &Stop, image: &Image) -> Option<Diagnostic> {
    let error = |message: &str| Diagnostic::error(Span::NONE, message);
    match stop {
        Stop::Fault(fault) => {
            let Wording { message, notes, hint } = fault.wording(image);
            let hint = hint_for_newcomers(fault, image).or(hint);
            Some(Diagnostic { notes, hint, ..error(&message) })
        }
        Stop::TimedOut => Some(error("the time limit has passed")),
        Stop::Interrupted => Some(error("interrupted")),
        Stop::Exit(_) | Stop::BrokenPipe => None,
    }
}

/// For the faults that come of using a list like an array of another language.
fn hint_for_newcomers(fault: &Fault, image: &Image) -> Option<String> {
    let &Fault::Index { list, index, lower, upper, .. } = fault else { return None };
    let (tag, kind) = (text::line(&image.lists[list].name), image.lists[list].kind);
    let is_foreign = index >= LOWEST_ADDRESS && !(upper..=image.lists[list].last).contains(&index);
    Some(match index {
        _ if tag.starts_with('@') => return None,
        _ if upper < lower && kind == ListKind::Stack && !is_foreign => {
            let push = match image.lists[list].calibre {
                1 => format!("(* x -> {tag} *) {tag}"),
                _ => format!("(* x -> field, ... *) {tag}"),
            };
            format!(
                "only a push, `{push}`, makes a stack longer; `<<{tag} > >>{tag}` tests whether it is empty"
            )
        }
        _ if upper >= lower && index.checked_sub(upper) == Some(1) => {
            format!("this is just past the end; a walk tests `p > >>{tag}` before each use of `p`")
        }
        0 => format!("an index is an address, not a position: the first is `<<{tag}`"),
        _ => return None,
    })
}

/// For an index at the start of a stack that is still empty, whose size may have been taken for
/// the length of an array.
pub fn note_on_size(stop: &Stop, program: &Deferred<Program>, sources: &Sources) -> Option<String> {
    let &Stop::Fault(Fault::Index { list, index, lower, upper, .. }) = stop else { return None };
    let list = program.lists.get(list).filter(|_| upper < lower && index == lower)?;
    let (span, meaning) = match list.size {
        Size::Relative(Value::Number(1), _) => return None,
        Size::Relative(_, span) => (span, "its share of the address space"),
        Size::Fixed(_, span) => (span, "the most that it can hold"),
        _ => return None,
    };
    let size = (span != Span::NONE).then(|| text::member(span, sources))?;
    Some(format!("the `{size}` in its declaration is not its length, but {meaning}"))
}

/// Adds the place and the pending rules.
pub fn locate(diagnostic: &mut Diagnostic, trace: &Trace, program: &Program, sources: &Sources) {
    let mut spans = trace.inner.iter().map(|frame| frame.span);
    diagnostic.primary.span = spans.find(|&span| span != Span::NONE).unwrap_or(Span::NONE);
    if !trace.inner.is_empty() {
        diagnostic.notes.push(pending::list(trace, program, sources));
    }
}
