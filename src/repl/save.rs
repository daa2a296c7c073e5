//! Writes a session as a program.

use super::entry::{self, Body, Statement};
use super::session::Session;
use crate::engine::Compilation;
use crate::load::Script;
use crate::source::{Diagnostic, Dialect, Span};

/// A session as a program.
pub struct Saved {
    pub program: String,
    /// How a run of it differs from the session.
    pub warnings: Vec<Diagnostic>,
}

/// All declarations and pragmats, with the last body as the root if that is still right.
pub fn as_program(session: &Session) -> Saved {
    let (workspace, last_body) = (&session.workspace, session.last_body.as_ref());
    let is_original = workspace.program.dialect == Dialect::Original;
    let mut text = String::from(if is_original { "'pragmat' dialect = 1974.\n" } else { "" });
    let mut options = workspace.options.clone();
    options.settings.allow_bare_root = false;
    text.extend(options.settings.requires.drain(..).map(|it| entry::requiring(&it) + "\n"));
    for (comments, statement) in workspace.transcript.statements().map(Statement::as_written) {
        text += &format!("{comments}{statement}\n");
    }
    let is_valid = |program: &String| {
        Compilation::new(&options).read(Script::from_bytes("", program.as_bytes())).is_some()
    };
    let with_root =
        |body| roots(body).into_iter().map(|root| format!("{text}{root}\n'end'\n")).find(is_valid);
    let (whole, mut warnings) = (last_body.and_then(|last| with_root(&last.body)), Vec::new());
    let mut warn = |message: &str, hint: &str| {
        warnings.push(Diagnostic::warning(9, Span::NONE, message).hint(hint));
    };
    if whole.is_some() && last_body.is_some_and(|last| last.follows_others) {
        warn(
            "only the last body is saved, so the program starts without what earlier ones did",
            "enter all that it is to do as one body, and save again",
        );
    }
    if whole.is_some() && last_body.is_some_and(|last| last.is_outdated) {
        warn(
            "declarations have been replaced since the last body ran, so it may now do something else",
            "enter the body again to see what it does",
        );
    }
    let is_rooted = whole.is_some();
    let program = whole.or_else(|| with_root(&workspace.idle));
    if program.is_none() {
        warn("the saved text is no valid program by itself", "`aleph check` on the file tells why");
    } else if !is_rooted && last_body.is_some() {
        warn(
            "the last body no longer fits the declarations, so the saved root does nothing",
            "enter a body that does, and save again",
        );
    }
    Saved { program: program.unwrap_or(text), warnings }
}

/// The ways to make a root of a body. That of 1974 is one call, so there the body may have to
/// become a rule, of whichever type it has.
fn roots(body: &Body) -> Vec<String> {
    let (comments, written) = body.statement.as_written();
    // Of the keywords with which a body can start, only `'exit'` is a member.
    let keywords = entry::keywords_length(&written);
    let is_rooted = written[..keywords].trim_start_matches(['\'', ' ']).starts_with(['r', 'R']);
    let members = written[if is_rooted { keywords } else { 0 }..].trim().trim_end_matches('.');
    let colon = if body.locals > 0 { "" } else { ":" };
    let rules = ["action", "function", "predicate", "question"]
        .map(|kind| format!("{comments}'{kind}' last body{colon} {members}.\n'root' last body."));
    [format!("{comments}'root' {members}.")].into_iter().chain(rules).collect()
}
