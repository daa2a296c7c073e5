//! Tells entries from commands, and carries out the commands.

use std::path::{Path, PathBuf};

use super::command::{COMMANDS, Command, HELP};
use super::entry::Text;
use super::session::{Halt, Session};
use super::{save, show};
use crate::check;
use crate::console::{self, Refusal};
use crate::load::Script;
use crate::replace::replace_file;
use crate::report::text;
use crate::source::{self, Decoded};
use crate::watch::query::{self, Query};

pub struct Repl {
    pub session: Session,
    /// How many have been typed; messages call them by their numbers.
    entries: usize,
    /// The files that `:save` has written, and so may write again.
    saved: Vec<PathBuf>,
}

fn refuse<T>(refusal: Refusal) -> Result<T, Halt> {
    refusal.show();
    Err(Halt::Rejected)
}

impl Repl {
    pub fn new(session: Session) -> Self {
        Self { session, entries: 0, saved: Vec::new() }
    }

    /// Takes an entry or a command.
    pub fn take(&mut self, Decoded { text, lossy, .. }: Decoded) -> Result<(), Halt> {
        // Ctrl-C at the prompt of a dumb terminal is a signal, and must not stop this entry.
        self.session.forget_interrupt();
        let outcome = match text.trim_start().starts_with(':') {
            true => self.obey(text.trim()),
            false => self.enter(text, lossy),
        };
        // The prompt would wipe out a line that the program has not ended.
        if self.session.is_on_terminal { outcome.and(self.session.print("")) } else { outcome }
    }

    fn enter(&mut self, text: String, lossy: bool) -> Result<(), Halt> {
        self.entries += 1;
        let operand = text.trim_end().strip_suffix('.').unwrap_or(&text);
        match Query::parse(operand) {
            // The tag of a rule is a call, and the checker has most to say about an unknown one.
            Some(Query::Tag(tag)) if !self.session.workspace.has_value(&tag) => {}
            Some(query) => {
                self.session.bring_in(Some(&query.tags()))?;
                return match self.session.workspace.scope().answer(&query, operand) {
                    Ok(answer) => self.session.print(&(answer + "\n")),
                    Err(error) => refuse(Refusal::of(0, Some(*error))),
                };
            }
            None => {}
        }
        self.session.enter(Text { name: format!("<entry {}>", self.entries), text, lossy })
    }

    fn obey(&mut self, line: &str) -> Result<(), Halt> {
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (word, argument) = (word.trim_end_matches('.'), argument.trim());
        match Command::named(word) {
            Some(Command::Help) => self.session.print(HELP),
            Some(Command::Quit) => Err(Halt::Leave(0)),
            Some(Command::Show) => self.show(argument.trim_end_matches('.')),
            Some(Command::Load) => {
                let script =
                    console::read_script(&file_name(":load", argument)?).or_else(refuse)?;
                self.load(script)
            }
            Some(Command::Save) => self.save(&file_name(":save", argument)?),
            Some(Command::Trace) => self.trace(argument),
            Some(Command::Time) => self.time(argument),
            None => {
                let names = COMMANDS.map(|(name, _)| name).join(", ");
                refuse(
                    Refusal::new(format!("`{word}` is not a command"))
                        .hint(format!("those are {names}")),
                )
            }
        }
    }

    fn show(&mut self, tag: &str) -> Result<(), Halt> {
        if tag.is_empty() {
            self.session.bring_in(None)?;
            return self.session.print(&show::everything(&self.session.workspace));
        }
        if !matches!(Query::parse(tag), None | Some(Query::Tag(_))) {
            return self.enter(tag.into(), false);
        }
        // Standard data that no entry has used is described in words.
        let is_standard = check::describe_standard_data(tag, self.session.dialect()).is_some();
        if !is_standard || self.session.workspace.transcript.is_data(tag).is_some() {
            self.session.bring_in(Some(&[tag]))?;
        }
        let text = show::item(&self.session.workspace, tag).or_else(refuse)?;
        self.session.print(&text)
    }

    pub fn load(&mut self, Script { name, path, bytes }: Script) -> Result<(), Halt> {
        let decoded = source::decode(bytes);
        if let Some(reason) = decoded.refusal {
            return refuse(Refusal::new(format!("`{name}` {reason}")));
        }
        let folder = path.and_then(|path| Some(path.canonicalize().ok()?.parent()?.to_owned()));
        self.session.load(Text { name, text: decoded.text, lossy: decoded.lossy }, folder)
    }

    fn save(&mut self, path: &Path) -> Result<(), Halt> {
        let has_contents = path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0);
        if has_contents && !path.canonicalize().is_ok_and(|real| self.saved.contains(&real)) {
            let message = format!("{} exists, and this session did not write it", path.display());
            return refuse(
                Refusal::new(message).hint("give another name, or remove the file first"),
            );
        }
        let save::Saved { program, warnings } = save::as_program(&self.session);
        replace_file(path, program.as_bytes())
            .or_else(|error| refuse(Refusal::io("write", path, &error)))?;
        self.saved.extend(path.canonicalize());
        console::show(&warnings, &self.session.workspace.sources);
        Ok(())
    }

    fn trace(&mut self, argument: &str) -> Result<(), Halt> {
        let watch = self.session.watch().clone();
        let is_on = watch.trace || !watch.trace_only.is_empty();
        let only = match switch(argument, is_on) {
            Some(on) => {
                (self.session.watch().trace, self.session.watch().trace_only) = (on, Vec::new());
                console::tell(if on { "tracing is on\n" } else { "tracing is off\n" });
                return Ok(());
            }
            None if matches!(Query::parse(argument), Some(Query::Tag(_))) => argument,
            None => {
                (self.session.watch().trace, self.session.watch().trace_only) = (true, Vec::new());
                let outcome = self.enter(argument.into(), false);
                *self.session.watch() = watch;
                return outcome;
            }
        };
        self.session.bring_in(Some(&[only]))?;
        let program = &self.session.workspace.program;
        if !program.rules.iter().any(|rule| !rule.hidden && text::names(only, &rule.name)) {
            let is_known = query::rule_names(program).any(|name| text::names(only, name));
            let why = if is_known { "is external" } else { "is no rule of this session" };
            return refuse(Refusal::new(format!("`{only}` {why}, so it cannot be traced")));
        }
        let rules = &mut self.session.watch().trace_only;
        if !rules.iter().any(|rule| text::same_tag(rule, only)) {
            rules.push(only.into());
        }
        console::tell(&format!("tracing is on for {}\n", rules.join(", ")));
        Ok(())
    }

    fn time(&mut self, argument: &str) -> Result<(), Halt> {
        if let Some(on) = switch(argument, self.session.is_timed) {
            self.session.is_timed = on;
            console::tell(if on { "timing is on\n" } else { "timing is off\n" });
            return Ok(());
        }
        let was_timed = std::mem::replace(&mut self.session.is_timed, true);
        let outcome = self.enter(argument.into(), false);
        self.session.is_timed = was_timed;
        outcome
    }
}

/// The new state of a switch, unless the argument is something else.
fn switch(argument: &str, is_on: bool) -> Option<bool> {
    match argument.trim_end_matches('.') {
        "" => Some(!is_on),
        "on" => Some(true),
        "off" => Some(false),
        _ => None,
    }
}

/// Completion writes a name as a shell would; people write it as it is.
fn file_name(command: &str, argument: &str) -> Result<PathBuf, Halt> {
    if argument.is_empty() {
        return refuse(Refusal::new(format!("`{command}` needs a file")));
    }
    let unquoted = shlex::split(argument).and_then(|words| <[_; 1]>::try_from(words).ok());
    let unquoted = unquoted.filter(|_| !Path::new(argument).exists());
    Ok(unquoted.map_or(argument.into(), |[name]| name.into()))
}
