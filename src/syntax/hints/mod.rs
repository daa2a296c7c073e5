//! Recognises what was meant by the text around an error, and says how ALEPH writes it.
//!
//! Most mistakes of form are habits from other languages. The parser reports the first token that
//! it cannot place, which may come well after the habit begins, and some habits even parse and
//! draw an error from a later stage. So the errors are looked at once they are final. The text is
//! cut into `words` by rules that are loose enough for other languages too, an `outline` tells
//! which tags it declares, and each *recogniser* in turn is shown the `site` of the error. The
//! first that knows the habit gives the diagnostic that takes the error's place. For what none of
//! them knows, `candidates` lists small changes that the front end can try out.
//!
//! A correct program pays nothing for any of this.

mod arithmetic;
mod candidates;
mod choices;
mod comments;
mod data;
mod denotations;
mod foreign_words;
mod formula;
mod heads;
mod lists;
mod outline;
mod punctuation;
mod site;
mod statements;
mod style;
mod words;

pub use candidates::Candidate;
pub use style::Style;

use crate::source::{Diagnostic, Dialect, Kind, Sources};
use outline::Outline;
use site::Site;

/// The errors that are looked at.
const MOST_ERRORS: usize = 20;

type Recogniser = fn(&Site) -> Option<Diagnostic>;

/// Which errors a recogniser is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// Any, in either dialect.
    Everywhere,
    /// Any in 2.4: the habit may parse.
    Modular,
    /// Those of syntax in 2.4.
    Syntax,
}

/// A habit that makes the text after it look like something else comes before the others.
const RECOGNISERS: &[(Scope, Recogniser)] = &[
    (Scope::Everywhere, comments::card_numbers),
    (Scope::Modular, statements::preprocessor),
    (Scope::Everywhere, comments::of_other_languages),
    (Scope::Everywhere, comments::ended_early),
    (Scope::Syntax, denotations::escaped_quote),
    (Scope::Modular, denotations::shell_variable),
    (Scope::Syntax, lists::after_a_point),
    (Scope::Syntax, denotations::tag_in_apostrophes),
    (Scope::Syntax, statements::unknown_keyword),
    (Scope::Syntax, statements::without_keyword),
    (Scope::Syntax, denotations::underscore),
    (Scope::Syntax, denotations::in_apostrophes),
    (Scope::Syntax, denotations::escape),
    (Scope::Modular, denotations::number),
    (Scope::Syntax, statements::variable_in_a_body),
    (Scope::Syntax, statements::ending),
    (Scope::Syntax, foreign_words::minus_for_not),
    (Scope::Syntax, heads::odd_tag),
    (Scope::Syntax, heads::of_root),
    (Scope::Syntax, heads::locals),
    (Scope::Syntax, heads::parameter_list),
    (Scope::Syntax, heads::colon),
    (Scope::Syntax, heads::formals),
    (Scope::Syntax, data::pragmat),
    (Scope::Syntax, data::word),
    (Scope::Syntax, data::pointer_first),
    (Scope::Syntax, data::list),
    (Scope::Modular, choices::jump_without_colon),
    (Scope::Modular, choices::last_resort),
    (Scope::Modular, foreign_words::statement),
    (Scope::Modular, foreign_words::logic),
    (Scope::Modular, punctuation::left_arrow),
    (Scope::Modular, punctuation::relation),
    (Scope::Syntax, choices::area),
    (Scope::Syntax, choices::classification),
    (Scope::Syntax, choices::label),
    (Scope::Syntax, choices::terminator),
    (Scope::Syntax, lists::extension_without_stars),
    (Scope::Modular, lists::fields_first),
    (Scope::Syntax, lists::extension),
    (Scope::Syntax, lists::selector_behind),
    (Scope::Modular, lists::field_without_list),
    (Scope::Syntax, lists::index_in_parentheses),
    (Scope::Syntax, punctuation::relation_without_subject),
    (Scope::Modular, punctuation::comma_for_plus),
    (Scope::Modular, punctuation::direction_in_a_call),
    (Scope::Syntax, punctuation::after_a_test),
    (Scope::Syntax, denotations::bare_character),
    (Scope::Modular, punctuation::lone_value),
    (Scope::Modular, arithmetic::member),
    (Scope::Syntax, denotations::string_as_value),
    (Scope::Syntax, punctuation::spare_separator),
    (Scope::Syntax, punctuation::missing_separator),
    (Scope::Syntax, punctuation::stray_sign),
];

/// Gives the errors of a text in `dialect` better words and fixes where their cause is recognised.
pub fn explain(diagnostics: &mut Vec<Diagnostic>, dialect: Dialect, sources: &Sources) {
    for error in diagnostics.iter_mut().filter(|each| each.is_error()).take(MOST_ERRORS) {
        if let Some(better) = recognise(error, dialect, sources) {
            *error = Diagnostic { footnote: error.footnote.take(), ..better };
        }
    }
    drop_consequences(diagnostics, sources);
}

fn recognise(error: &Diagnostic, dialect: Dialect, sources: &Sources) -> Option<Diagnostic> {
    if matches!(error.kind, Kind::Encoding | Kind::MissingModule | Kind::Ambiguity) {
        return None;
    }
    at_site(error, sources, |site| {
        let applies = |scope| match scope {
            Scope::Everywhere => true,
            _ if dialect != Dialect::Modular => false,
            Scope::Modular => true,
            Scope::Syntax => site.is_syntax_error(),
        };
        let recognisers = RECOGNISERS.iter().filter(|(scope, _)| applies(*scope));
        recognisers.into_iter().find_map(|(_, recogniser)| recogniser(site))
    })?
}

/// Changes that might mend what is said of a text in 2.4.
pub fn candidates(fault: &Diagnostic, sources: &Sources) -> Vec<Candidate> {
    at_site(fault, sources, candidates::around).unwrap_or_default()
}

fn at_site<T>(error: &Diagnostic, sources: &Sources, look: impl FnOnce(&Site) -> T) -> Option<T> {
    let file = sources.file(error.primary.span)?;
    let words = words::around(file, error.primary.span);
    let outline = Outline::of(&words);
    let mut words = words::with_infix_words(words, |tag| outline.declares(tag));
    words::unquote(&mut words, |word| foreign_words::hint_on(word).is_some());
    Some(look(&Site::new(error, file, &words, &outline)))
}

/// Drops the errors that the fix of an earlier one mends too.
fn drop_consequences(diagnostics: &mut Vec<Diagnostic>, sources: &Sources) {
    let line = |each: &Diagnostic| sources.place(each.primary.span).map(|place| place.line);
    let mut kept: Vec<Diagnostic> = Vec::with_capacity(diagnostics.len());
    for later in diagnostics.drain(..) {
        let mends = |earlier: &&mut Diagnostic| {
            let Some(fix) = earlier.fixes.first().filter(|_| later.is_error()) else {
                return false;
            };
            let is_rewritten = fix.edits.iter().any(|edit| edit.span.contains(later.primary.span));
            let is_same = later.fixes.first() == Some(fix);
            (is_same && (later.kind == Kind::Syntax || line(earlier) == line(&later)))
                || (is_rewritten && later.kind == Kind::Mismatch && earlier.kind == Kind::Mismatch)
        };
        match kept.iter_mut().rev().take(MOST_ERRORS).find(mends) {
            Some(earlier) => earlier.footnote = later.footnote,
            None => kept.push(later),
        }
    }
    *diagnostics = kept;
}
