//! What the front end is given: a main text, and how to read it.

use std::path::PathBuf;

use crate::source::Dialect;

/// The main text of a program, not yet decoded.
#[derive(Clone, Debug)]
pub struct Script {
    /// What messages and `_file_` call it.
    pub name: String,
    /// Without one, modules are looked for in the working directory.
    pub path: Option<PathBuf>,
    pub bytes: Vec<u8>,
}

impl Script {
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), path: None, bytes: bytes.into() }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// `None` leaves the choice to the `dialect` pragmat and the automatic rule.
    pub dialect: Option<Dialect>,
    /// The `-I` folders, then those of `ALEPH_PATH`.
    pub search: Vec<PathBuf>,
    /// Modules that the main text requires without saying so.
    pub requires: Vec<String>,
    /// Tags that count as defined in every unit.
    pub defines: Vec<String>,
    /// The level in force until a pragmat changes it; `None` reports no warnings at all.
    pub warning_level: Option<u8>,
    /// `-W` was given: also warn of what a correct program may do on purpose.
    pub advises: bool,
    /// The program is about to run here, so a guess at its dialect is named and must not cost a file.
    pub will_run: bool,
    /// It will run at another time or place, so that its files cannot be looked at now.
    pub runs_elsewhere: bool,
    /// A text that is valid in both dialects is read as 1974.
    pub prefers_1974: bool,
    /// Names, affixes and flow are judged also in a text that has errors of syntax, in those
    /// declarations that could be parsed.
    pub checks_past_syntax_errors: bool,
    /// The main text may be a module. The program then only runs the roots of its modules.
    pub allow_module: bool,
    /// The main text may be just the body of a root, with or without its point.
    pub allow_bare_root: bool,
    /// Later entries of a session may call the rules of the main text, and change its data.
    pub is_partial: bool,
    /// If the main text requires the bundled module `test`, make a program that runs its test rules.
    pub runs_tests: bool,
    /// Also lower what the roots never reach.
    pub keep_unused: bool,
    /// Leave a mark in ALICE for each member that would vanish: `+`, `-`, jumps and calls of macros.
    pub marks_members: bool,
    /// A failing compound member of 1974 also takes back values that nothing but a debugger reads.
    pub restores_unread: bool,
    /// Obey the `list` and `dictionary` pragmats.
    pub reports: bool,
}

impl Settings {
    pub const DEFAULT_WARNING_LEVEL: u8 = 4;
}
