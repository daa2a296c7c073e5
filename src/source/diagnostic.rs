//! What is wrong with a program, as data.

use serde::{Deserialize, Serialize};

use super::{SourceFile, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Severity {
    Error,
    /// A warning of this level, 0 to 9. Stages report only those that the level in force shows.
    Warning(u8),
    /// No fault of the program as it is read, but shown even where warnings are not.
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// What sort of thing is wrong. Code that treats some diagnostics apart looks at this, and never
/// at their words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Kind {
    /// None of those below: a fault of a run, a file that cannot be read, a damaged ALICE text.
    #[default]
    Other,
    /// The text was typed or saved in a way that ALEPH does not read.
    Encoding,
    /// The text does not follow the grammar.
    Syntax,
    /// Syntax, a pragmat or a standard tag that only the other dialect has.
    OtherDialect,
    /// The dialect had to be guessed.
    Ambiguity,
    /// A pragmat, or the way in which files and modules make up a program.
    Structure,
    /// A tag that nothing declares.
    Undeclared,
    /// A tag of a bundled module that the text does not require.
    MissingModule,
    /// A declaration, member or affix that does not fit what it refers to.
    Mismatch,
    /// The paths through a rule do not agree with its type, or with the directions of its affixes.
    Flow,
    /// Something is declared or computed and never used.
    Unused,
    /// Valid ALEPH that is almost never what is meant.
    Suspicious,
    /// The value of a constant, or the size of a list, is not possible.
    Value,
    /// A loop or a recursion that seems never to end.
    Endless,
}

/// A change of the text that mends a fault without any further choice by the user.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fix {
    /// What it does, as an order that fits in an editor's menu.
    pub title: String,
    /// In the order of the text, in one file, and without overlap.
    pub edits: Vec<Edit>,
}

impl Fix {
    /// The changed text; none unless the edits lie in order in this file.
    pub(crate) fn applied_to(&self, file: &SourceFile) -> Option<String> {
        let offset = |at: u32| at.checked_sub(file.start).map(|offset| offset as usize);
        let (mut text, mut copied) = (String::new(), 0);
        for edit in &self.edits {
            text.extend([file.text.get(copied..offset(edit.span.start)?)?, &edit.replacement]);
            copied = offset(edit.span.end)?;
        }
        Some(text + file.text.get(copied..)?)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    /// Empty for an insertion.
    pub span: Span,
    pub replacement: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub kind: Kind,
    pub severity: Severity,
    pub message: String,
    /// The place at fault, or [`Span::NONE`]; its text may be empty.
    pub primary: Label,
    /// Other places that explain it.
    pub related: Vec<Label>,
    pub notes: Vec<String>,
    pub hint: Option<String>,
    /// Each is a way to mend it by itself; the likeliest comes first.
    pub fixes: Vec<Fix>,
    /// A note on the whole reading rather than on this fault; it is shown last.
    pub footnote: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            kind: Kind::Other,
            severity: Severity::Error,
            message: message.into(),
            primary: Label { span, text: String::new() },
            related: Vec::new(),
            notes: Vec::new(),
            hint: None,
            fixes: Vec::new(),
            footnote: None,
        }
    }

    pub fn warning(level: u8, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning(level), ..Self::error(span, message) }
    }

    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    pub fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related.push(Label { span, text: text.into() });
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hint = Some(text.into());
        self
    }

    pub fn kind(self, kind: Kind) -> Self {
        Self { kind, ..self }
    }

    /// Gives it a kind unless it has a more exact one.
    pub fn or_kind(self, kind: Kind) -> Self {
        if self.kind == Kind::Other { self.kind(kind) } else { self }
    }

    /// Adds a fix that replaces the text of each span.
    pub fn fix<T: Into<String>>(
        mut self,
        title: impl Into<String>,
        edits: impl IntoIterator<Item = (Span, T)>,
    ) -> Self {
        let edits = edits.into_iter().map(|(span, text)| Edit { span, replacement: text.into() });
        let mut edits: Vec<_> = edits.collect();
        edits.sort_by_key(|edit| edit.span);
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }

    /// Adds a fix of one edit, named after what it writes.
    pub fn replace(self, span: Span, text: impl Into<String>) -> Self {
        let text = text.into();
        let title = match text.trim() {
            "" => "remove it".to_owned(),
            shown if span.start == span.end => format!("insert `{shown}`"),
            shown => format!("write `{shown}`"),
        };
        self.fix(title, [(span, text)])
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
