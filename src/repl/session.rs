//! What an entry or a loaded file does to a session: it is checked, its declarations are added, its
//! bodies run, and their results are shown.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use aleph_rt::{Machine, Setup, Space, Stop};

use super::entry::{Body, Entry, Statement, Text, requiring};
use super::locals;
use super::workspace::{IDLE, Ready, Workspace};
use crate::console::{self, Refusal};
use crate::engine::{CompileOptions, status};
use crate::lang::Word;
use crate::report::text;
use crate::source::Dialect;
use crate::watch::members::with_values;
use crate::watch::{Instrumentation, RootFailure};

/// These pragmats change the meaning of no tag that they do not name.
const NARROW_PRAGMATS: [&str; 9] =
    ["bounds", "count", "inline", "macro", "overflow", "title", "trace", "warning", "warninglevel"];

/// What a session is given from outside.
pub struct Settings {
    pub compile_options: CompileOptions,
    pub setup: Setup,
    pub stack_bytes: usize,
    /// For each body.
    pub timeout: Option<Duration>,
    /// Print the time of each stage after each entry.
    pub shows_stages: bool,
    /// Results go to a terminal.
    pub is_on_terminal: bool,
    /// Ctrl-C sets it.
    pub interrupt: Arc<AtomicBool>,
}

/// Why an entry did not go through. It has been explained.
pub enum Halt {
    Rejected,
    /// A body has stopped, with the status that a run would have.
    Faulted(u8),
    /// The session is over, with this status.
    Leave(u8),
}

/// The last body that ran to its end.
pub struct LastBody {
    pub body: Body,
    /// Other bodies had been started before it.
    pub follows_others: bool,
    /// A declaration has been replaced since it ran.
    pub is_outdated: bool,
}

pub struct Session {
    pub workspace: Workspace,
    stack_bytes: usize,
    timeout: Option<Duration>,
    shows_stages: bool,
    pub is_on_terminal: bool,
    /// Print how long each body takes.
    pub is_timed: bool,
    interrupt: Arc<AtomicBool>,
    /// The serial number of the latest text.
    texts: u64,
    pub last_body: Option<LastBody>,
    bodies_started: usize,
}

impl Session {
    pub fn new(settings: Settings) -> Result<Self, Refusal> {
        let (space, stack_bytes) = Space::available(settings.stack_bytes);
        let setup = Setup { interrupt: Some(settings.interrupt.clone()), ..settings.setup };
        Ok(Self {
            workspace: Workspace::new(settings.compile_options, space, setup)?,
            stack_bytes,
            timeout: settings.timeout,
            shows_stages: settings.shows_stages,
            is_on_terminal: settings.is_on_terminal,
            is_timed: false,
            interrupt: settings.interrupt,
            texts: IDLE,
            last_body: None,
            bodies_started: 0,
        })
    }

    pub fn forget_interrupt(&self) {
        self.interrupt.store(false, Ordering::Relaxed);
    }

    pub fn dialect(&self) -> Dialect {
        self.workspace.program.dialect
    }

    /// How later entries are watched.
    pub fn watch(&mut self) -> &mut Instrumentation {
        &mut self.workspace.options.watch
    }

    /// See [`Workspace::bring_in`].
    pub fn bring_in(&mut self, tags: Option<&[&str]>) -> Result<(), Halt> {
        self.workspace.bring_in(tags).ok_or(Halt::Rejected)
    }

    fn parse(&mut self, text: Text, typed: bool) -> Entry {
        self.texts += 1;
        self.workspace.latest = self.texts;
        Entry::parse(text, self.texts, self.dialect(), typed)
    }

    /// Adds the declarations of a typed text, and then runs its bodies in turn.
    pub fn enter(&mut self, text: Text) -> Result<(), Halt> {
        let entry = self.parse(text, true);
        let refusal = if entry.has_pragmat(&["dialect"]) {
            Refusal::new("a session keeps its dialect")
                .hint("choose it at the start, as in `aleph repl --dialect 1974`")
        } else if entry.has_pragmat(&["module"]) && self.dialect() == Dialect::Modular {
            Refusal::new("a session cannot become a module")
                .hint("put it in a file, and `:load` that")
        } else {
            return self.take(entry, None);
        };
        refusal.show();
        Err(Halt::Rejected)
    }

    /// Adds the declarations of a file, whose modules may lie in `folder`. Its root is left out.
    /// A module is required instead.
    pub fn load(&mut self, text: Text, folder: Option<PathBuf>) -> Result<(), Halt> {
        let name = text.name.clone();
        let mut entry = self.parse(text, false);
        if entry.has_pragmat(&["module"]) {
            entry = self.parse(Text::new(format!("<:load {name}>"), requiring(&name)), true);
            return self.take(entry, Some(name));
        }
        let search = self.workspace.options.settings.search.clone();
        if let Some(folder) = folder.filter(|folder| !search.contains(folder)) {
            self.workspace.options.settings.search.insert(0, folder);
        }
        let taken = self.take(Entry { bodies: Vec::new(), ..entry }, Some(name));
        if matches!(taken, Err(Halt::Rejected)) {
            self.workspace.options.settings.search = search;
        }
        taken
    }

    fn take(&mut self, mut entry: Entry, file: Option<String>) -> Result<(), Halt> {
        let file = file.map(|name| (name, self.texts));
        if let Some(text) = undoing(&entry).filter(|_| self.dialect() == Dialect::Original) {
            self.texts += 1;
            let bytes = 0..text.text.len();
            entry.declarations.push(Statement::of(self.texts, Rc::new(text), bytes));
        }
        let is_wide = entry.pragmats.iter().any(|(key, _)| !NARROW_PRAGMATS.contains(&&**key));
        let includes = entry.has_pragmat(&["include"]);
        let mut change = self.workspace.transcript.change(entry.declarations, file);
        change.touches_all |= is_wide;
        // Nothing runs unless all of the entry is accepted, and later entries can be.
        let checked_apart = entry.bodies.iter().skip(1);
        let idle = Some(&self.workspace.idle).filter(|_| is_wide && !entry.bodies.is_empty());
        for body in checked_apart.chain(idle) {
            if let (None, diagnostics, sources) = self.workspace.attempt(&change, body) {
                console::show(&diagnostics, &sources);
                return Err(Halt::Rejected);
            }
        }
        if entry.bodies.is_empty() {
            // New modules have roots that must run.
            entry.bodies.push(self.workspace.idle.clone());
        }
        for body in entry.bodies {
            let began = Instant::now();
            let replaces = !change.replaced.is_empty();
            let ready = self.workspace.accept(std::mem::take(&mut change), &body, includes);
            if let Some(last) = &mut self.last_body {
                last.is_outdated |= replaces && ready.is_some();
            }
            self.run(ready.ok_or(Halt::Rejected)?, body, began)?;
        }
        Ok(())
    }

    fn run(&mut self, ready: Ready, body: Body, began: Instant) -> Result<(), Halt> {
        let Ready { executable, root, mut stages } = ready;
        let started = Instant::now();
        self.workspace.machine.set_deadline(self.timeout.map(|limit| started + limit));
        let mut finish = executable.run(
            &mut self.workspace.machine,
            &self.workspace.sources,
            self.stack_bytes,
            Machine::flush,
        );
        let time = started.elapsed();
        stages.push(("run", time));
        self.workspace.machine.set_deadline(None);
        self.forget_interrupt();

        let is_idle = body.statement.serial == IDLE;
        self.bodies_started += usize::from(!is_idle);
        if finish.root_failed {
            let failure = finish.failures.pop();
            finish
                .reports
                .insert_str(0, &self.cause_of_failure(failure, &body).unwrap_or_default());
        }
        if is_idle {
            finish.reports.clear();
        } else if self.is_timed {
            finish.reports += &format!("time: {:.3} ms\n", time.as_secs_f64() * 1e3);
        }
        let stop = finish.stops.first().map(|stopped| &stopped.stop);
        let result = match (&finish.watcher.kept, stop) {
            (Some(kept), None) => {
                locals::show(&self.workspace.program[root], kept, self.workspace.scope().values)
            }
            (_, None) if finish.root_failed && !is_idle => "failed\n".into(),
            _ => String::new(),
        };
        let has_message = finish.diagnostics().next().is_some() || !finish.reports.is_empty();
        if !result.is_empty() || (has_message && self.is_on_terminal) {
            self.print(&result)?;
        }
        if stop == Some(&Stop::Interrupted) && self.is_on_terminal {
            // The terminal has echoed `^C`.
            console::tell("\n");
        }
        console::show(finish.diagnostics(), &self.workspace.sources);
        console::tell(&finish.reports);
        if self.shows_stages {
            console::show_timings(&stages, began);
        }
        match stop {
            Some(Stop::Exit(_) | Stop::BrokenPipe) => return Err(Halt::Leave(finish.status)),
            Some(_) => return Err(Halt::Faulted(finish.status)),
            None if is_idle || finish.root_failed => {}
            None => {
                let follows_others = self.bodies_started > 1;
                self.last_body = Some(LastBody { body, follows_others, is_outdated: false });
            }
        }
        Ok(())
    }

    /// A failing body is an answer and no mistake, so it gets one line, and only if the member that
    /// failed is not the whole body.
    fn cause_of_failure(&self, failure: Option<RootFailure>, body: &Body) -> Option<String> {
        let members = failure?.members;
        let member = members
            .iter()
            .find(|member| !text::is_bundled(member.span, &self.workspace.sources))?;
        let written = self.workspace.sources.text(member.span);
        let place = text::place(member.span, &self.workspace.sources)?;
        let cause = format!("`{}` at {place}", text::member(member.span, &self.workspace.sources));
        (body.statement.as_written().1.trim_end_matches('.').trim() != written)
            .then(|| format!("  because of {cause}{}\n", with_values(&member.values)))
    }

    /// Prints a result at the start of a line, even if the program's output has stopped within one.
    pub fn print(&mut self, text: &str) -> Result<(), Halt> {
        let text = if self.workspace.machine.output_ends_line() {
            text.into()
        } else {
            format!("\n{text}")
        };
        let written = self
            .workspace
            .machine
            .write_output(text.as_bytes())
            .and_then(|()| self.workspace.machine.flush());
        written.map_err(|stop| match Refusal::of_stop(&stop, &self.workspace.linked.image).show() {
            status::BROKEN_PIPE => Halt::Leave(status::BROKEN_PIPE),
            status => Halt::Faulted(status),
        })
    }

    /// Completes the files, and gives the exit status.
    pub fn close(mut self, status: u8) -> u8 {
        self.forget_interrupt();
        let finished = self.workspace.machine.finish();
        let trouble =
            finished.map_err(|stop| Refusal::of_stop(&stop, &self.workspace.linked.image).show());
        if status == 0 { trouble.err().unwrap_or(0) } else { status }
    }
}

/// A pragmat of 1974 that ends those of an entry which would keep later entries from being read:
/// `compile = off`, and the limits of the columns. It stands in the columns that are still read.
fn undoing(entry: &Entry) -> Option<Text> {
    let first_column = entry.pragmats.iter().rfind(|(key, _)| **key == *"firstcol");
    let indent = first_column.and_then(|(_, column)| *column).unwrap_or(1).clamp(1, 1000) - 1;
    let words = format!("'pragmat' compile =on, lastcol= {} ,firstcol =1.", Word::MAX / 10);
    let lines = words.split(' ').map(|word| format!("{:1$}{word}", "", indent as usize));
    let text = Text::new("<repl>", lines.collect::<Vec<_>>().join("\n"));
    entry.has_pragmat(&["compile", "firstcol", "lastcol"]).then_some(text)
}
