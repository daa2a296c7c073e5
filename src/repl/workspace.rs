//! The declarations of a session and the machine that has their values, and the compiling that takes
//! both from one entry to the next.

use std::sync::Arc;

use aleph_rt::{Machine, Setup, Space};
use rustc_hash::FxHashSet;

use super::entry::{self, Body, Entry, Key, Text};
use super::joined::{self, Joined};
use super::locals;
use super::module_files::{Answers, ModuleFiles};
use super::places::{self, Move, Origin, Places};
use super::transcript::{Change, Transcript};
use crate::alice::link::Linked;
use crate::alice::{Name, Next, Program, RuleId};
use crate::check;
use crate::console::{self, Refusal};
use crate::engine::{Compilation, CompileOptions, Executable, Stage};
use crate::lang::Counted;
use crate::report::text;
use crate::source::{Diagnostic, Severity, Sources, Span};
use crate::syntax::{self, Symbols};
use crate::watch::query::Scope;
use crate::watch::values::Values;

/// The serial number of [`Workspace::idle`].
pub const IDLE: u64 = 0;
const IDLE_TEXT: &str = "0 = 0.";

pub struct Workspace {
    pub options: CompileOptions,
    pub transcript: Transcript,
    /// The serial number of the text whose warnings have not been shown yet.
    pub latest: u64,
    /// The body for an entry that has none, as a program needs a root that does something.
    pub idle: Body,
    /// An included file can use any declaration of the session. Once there is one, these are the
    /// tags in all files.
    included_tags: Option<Vec<Key>>,
    places: Places,
    /// The files of the modules whose roots have run.
    started: FxHashSet<String>,
    module_files: Answers,
    /// The disk no longer has usable modules, and the user has been told.
    has_stale_modules: bool,
    pub machine: Machine,
    /// The present program, whose items the machine holds.
    pub program: Arc<Program>,
    pub linked: Arc<Linked>,
    pub sources: Sources,
}

/// A body that can run on the machine.
pub struct Ready {
    pub executable: Executable,
    pub root: RuleId,
    pub stages: Vec<Stage>,
}

/// An entry that has been accepted. Nothing has changed yet.
pub struct Compiled {
    executable: Executable,
    sources: Sources,
    root: RuleId,
    way: Move,
    modules: FxHashSet<String>,
    module_files: Answers,
    stages: Vec<Stage>,
}

/// The result of compiling, and what there is to say.
type Attempt = (Option<Compiled>, Vec<Diagnostic>, Sources);

impl Workspace {
    pub fn new(mut options: CompileOptions, space: Space, setup: Setup) -> Result<Self, Refusal> {
        let dialect = *options.settings.dialect.get_or_insert_default();
        options.settings.allow_bare_root = true;
        options.settings.keep_unused = true;
        options.settings.is_partial = true;
        options.code.interruptible = true;
        options.code.resumed = true;
        let mut linked = Linked::default();
        (linked.image.dialect, linked.image.space) = (dialect, space);
        let machine = Machine::new(&linked.image, setup)
            .map_err(|stop| Refusal::of_stop(&stop, &linked.image))?;
        let idle = Entry::parse(Text::new(joined::NAME, IDLE_TEXT), IDLE, dialect, true);
        Ok(Self {
            options,
            transcript: Transcript::default(),
            latest: IDLE,
            idle: idle.bodies[0].clone(),
            included_tags: None,
            places: Places::new(space),
            started: FxHashSet::default(),
            module_files: Answers::default(),
            has_stale_modules: false,
            machine,
            program: Arc::new(Program { dialect, ..Program::default() }),
            linked: Arc::new(linked),
            sources: Sources::default(),
        })
    }

    /// The items of the present program. See [`bring_in`](Self::bring_in).
    pub fn scope(&self) -> Scope<'_> {
        let values =
            Values { program: &self.program, machine: &self.machine, sources: &self.sources };
        Scope { values, constants: &self.linked.constants, own: &[], module: None }
    }

    /// Whether the tag is that of a constant, variable, list or file.
    pub fn has_value(&self, tag: &str) -> bool {
        let own = self.transcript.is_data(&entry::key(tag)).filter(|_| !tag.contains("::"));
        let is_standard = || check::describe_standard_data(tag, self.program.dialect).is_some();
        own.unwrap_or_else(|| self.scope().look_up(tag).is_ok() || is_standard())
    }

    /// Makes the present program one that has these tags, or else all. Nothing runs.
    /// If it gives nothing, it has said why.
    pub fn bring_in(&mut self, tags: Option<&[&str]>) -> Option<()> {
        let mut body = self.naming_standard_data(tags.unwrap_or_default());
        body.statement.mentions.extend(tags.into_iter().flatten().map(|tag| entry::key(tag)));
        let mut change = Change::default();
        (change.touches_all, self.latest) = (tags.is_none(), u64::MAX);
        let mut compiled = self.compile(&change, &body)?;
        // The root of a module that an edit has just brought in is yet to run.
        compiled.modules.retain(|module| self.started.contains(module));
        self.adopt(compiled, change).map(drop)
    }

    /// The idle body, but with the standard lists and files among these tags, as a program has only
    /// those that it names.
    fn naming_standard_data(&self, tags: &[&str]) -> Body {
        let dialect = self.program.dialect;
        let standard = tags.iter().filter(|tag| {
            check::describe_standard_data(tag, dialect).is_some()
                && self.transcript.is_data(tag).is_none()
        });
        let members = standard.map(|&tag| match tag {
            "STDARG" => format!("<<{tag} = 0, "),
            file => format!("stdlib::get file error + {file} + ?, "),
        });
        let text = Text::new(joined::NAME, members.collect::<String>() + IDLE_TEXT);
        Entry::parse(text, IDLE, dialect, true).bodies.swap_remove(0)
    }

    /// Makes a change, which may `include` a file, and compiles a body with it. If it gives nothing,
    /// it has said why, and nothing has changed.
    pub fn accept(&mut self, change: Change, body: &Body, includes: bool) -> Option<Ready> {
        let compiled = self.compile(&change, body)?;
        if includes {
            self.included_tags.get_or_insert_default();
        }
        self.adopt(compiled, change)
    }

    /// Like [`attempt`](Self::attempt), but says what there is to say.
    fn compile(&self, change: &Change, body: &Body) -> Option<Compiled> {
        let (compiled, diagnostics, sources) = self.attempt(change, body);
        console::show(&diagnostics, &sources);
        compiled
    }

    /// Compiles with the modules on the disk or, if they have become unusable, as they were.
    pub fn attempt(&self, change: &Change, body: &Body) -> Attempt {
        let on_disk = self.attempt_with(change, body, None);
        let is_sound = || self.attempt_with(&Change::default(), &self.idle, None).0.is_some();
        if on_disk.0.is_some() || self.module_files.still_hold() || is_sound() {
            return on_disk;
        }
        let (compiled, diagnostics, sources) =
            self.attempt_with(change, body, Some(&self.module_files));
        if compiled.is_some() && !self.has_stale_modules {
            let (_, causes, sources) = on_disk;
            let causes = causes.into_iter().filter(Diagnostic::is_error).take(1).map(|cause| {
                let cause = cause.note("the session goes on with its modules as they were");
                Diagnostic { severity: Severity::Warning(9), ..cause }
            });
            console::show(&causes.collect::<Vec<_>>(), &sources);
        }
        (compiled, diagnostics, sources)
    }

    fn attempt_with(&self, change: &Change, body: &Body, earlier: Option<&Answers>) -> Attempt {
        let included = self.included_tags.iter().flatten();
        let wanted: Vec<_> = body.statement.mentions.iter().chain(included).cloned().collect();
        let joined = Joined::new(&self.transcript.slice(change, &wanted), &body.statement);
        let files = ModuleFiles { earlier, ..ModuleFiles::default() };
        let mut compilation = Compilation::new(&self.options);
        let program = compilation.read_from(joined.script(), &files);
        let sources = joined.sources(&compilation.sources);
        let origin =
            |name: &Name| match (joined.serial(name.span, &sources), sources.file(name.span)) {
                _ if name.tag.starts_with('@') && name.span == Span::NONE => Origin::Generated,
                (Some(serial), _) => Origin::Text(serial),
                (None, Some(file)) => Origin::Module(file.name.clone()),
                (None, None) => Origin::Standard,
            };
        let compiled = program.and_then(|mut program| {
            let (root, modules) = self.find_roots(&mut program, origin);
            self.keep_standard_files(&mut program);
            let mut way = self.places.plan(&program, &change.replaced, origin);
            let prepared = compilation.complete(
                program,
                |program, probes| locals::keep(program, probes, root, body.locals),
                |program| self.places.link(&mut way, program, &self.machine),
            )?;
            let executable = compilation.generate(prepared).ok()?;
            let (stages, module_files) = (compilation.stages.clone(), files.given.take());
            let sources = sources.clone();
            Some(Compiled { executable, sources, root, way, modules, module_files, stages })
        });
        // Warnings about earlier entries have been shown before.
        let mut diagnostics = compilation.diagnostics;
        let is_new = |span| joined.serial(span, &sources) == Some(self.latest);
        diagnostics.retain(|each| each.is_error() || is_new(each.primary.span));
        (compiled, diagnostics, sources)
    }

    /// A program has only the standard files that it names, but one that was opened anew stays so.
    fn keep_standard_files(&self, program: &mut Program) {
        let is_standard = |name: &Name| name.span == Span::NONE;
        for old in self.program.files.iter().filter(|file| is_standard(&file.name)) {
            if !program
                .files
                .iter()
                .any(|new| is_standard(&new.name) && new.name.tag == old.name.tag)
            {
                program.add_file(old.clone());
            }
        }
    }

    /// Gives the entry's root and the files of all modules, and empties the roots that have run.
    fn find_roots(
        &self,
        program: &mut Program,
        origin: impl Fn(&Name) -> Origin,
    ) -> (RuleId, FxHashSet<String>) {
        let (mut root, mut modules) = (program.root, FxHashSet::default());
        let rules = (0..).map(RuleId).zip(&mut program.rules);
        for (id, rule) in rules.filter(|(_, rule)| text::is_root(&rule.name)) {
            match origin(&rule.name) {
                Origin::Module(file) => {
                    if self.started.contains(&file) {
                        (rule.entry, rule.nodes, rule.hidden) = (Next::Succeed, Vec::new(), true);
                    }
                    modules.insert(file);
                }
                origin => {
                    (rule.traced, rule.counted) = (false, Counted::Nothing);
                    rule.hidden = origin == Origin::Text(IDLE);
                    root = id;
                }
            }
        }
        (root, modules)
    }

    /// Makes the change, and gives the machine the items of the new program.
    fn adopt(&mut self, compiled: Compiled, change: Change) -> Option<Ready> {
        let Compiled { executable, sources, root, way, modules, module_files, stages } = compiled;
        let (program, linked) = (&executable.prepared.program, &executable.prepared.linked);
        if let Err(stop) = self.places.carry_out(way, (program, linked), &mut self.machine) {
            Refusal::of_stop(&stop, &linked.image).show();
            if places::changed_nothing(&stop) {
                return None;
            }
        }
        self.transcript.apply(change);
        (self.program, self.linked, self.sources) =
            (program.shared().clone(), linked.clone(), sources);
        self.has_stale_modules = !module_files.still_hold();
        (self.started, self.module_files) = (modules, module_files);
        if let Some(tags) = &mut self.included_tags {
            *tags = tags_in_modules(&self.sources);
        }
        Some(Ready { executable, root, stages })
    }
}

/// The tags in all files that the session has read, apart from its own texts and bundled modules.
fn tags_in_modules(sources: &Sources) -> Vec<Key> {
    let (mut symbols, mut tags) = (Symbols::default(), FxHashSet::default());
    let files = sources.files().iter().rev().take_while(|file| file.name != joined::NAME);
    for file in files {
        let whole = Span { start: file.start, end: file.start + file.text.len() as u32 };
        if !text::is_bundled(whole, sources) {
            tags.extend(syntax::tags_in(file, whole, &mut symbols).into_iter().map(|(tag, _)| tag));
        }
    }
    tags.into_iter().map(|tag| symbols.key(tag).into()).collect()
}
