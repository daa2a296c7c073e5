//! The commands and their options.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use aleph_rt::Dialect;
use argh::{ArgsInfo, CommandInfoWithArgs, EarlyExit, FlagInfoKind, FromArgs};

use super::words::{self, restore};
use crate::syntax;

pub enum Command {
    Run(Box<Run>, Vec<OsString>),
    Repl(Box<Repl>),
    Check(Box<Check>),
    Emit(Box<Emit>),
    Test(Box<Test>),
}

/// Declares a command with the options that all share, which argh cannot do by itself. `check`
/// and `emit` accept those that only matter to a run, so that one set can be given to all.
macro_rules! command {
    ($(#[$($about:tt)*])* $name:ident { $($own:tt)* }) => {
        #[derive(FromArgs, ArgsInfo)]
        #[argh(help_triggers("--help"))]
        $(#[$($about)*])*
        pub struct $name {
            $($own)*
            /// the dialect: 1974 or 2.4
            #[argh(option, arg_name = "name", from_str_fn(dialect))]
            dialect: Option<Dialect>,
            /// look for modules in this folder too
            #[argh(option, short = 'I', arg_name = "dir", from_str_fn(restore))]
            search: Vec<PathBuf>,
            /// define a tag for the ifdef pragmat
            #[argh(option, short = 'D', arg_name = "tag", from_str_fn(tag))]
            define: Vec<String>,
            /// show the warnings of check, and further advice
            #[argh(switch, short = 'W')]
            warnings: bool,
            /// leave out index checks
            #[argh(switch)]
            unchecked: bool,
            /// skip the ALICE optimiser and Cranelift's
            #[argh(switch)]
            no_optimize: bool,
            /// a further .ice unit, or a shared library for externals
            #[argh(option, arg_name = "file", from_str_fn(restore))]
            link: Vec<PathBuf>,
            /// print each call with its affixes and outcome
            #[argh(switch)]
            trace: bool,
            /// print calls and time by rule at the end
            #[argh(switch)]
            profile: bool,
            /// stop a run after this many seconds
            #[argh(option, arg_name = "seconds", from_str_fn(seconds))]
            timeout: Option<Duration>,
            /// the most memory for lists, such as 64M
            #[argh(option, arg_name = "size", from_str_fn(size))]
            max_memory: Option<usize>,
            /// the most memory for pending rules; 1G by default
            #[argh(option, arg_name = "size", from_str_fn(size))]
            max_stack: Option<usize>,
            /// print the time spent in each stage
            #[argh(switch)]
            timings: bool,
        }

        impl $name {
            pub fn shared(&self) -> Shared {
                Shared {
                    dialect: self.dialect,
                    search: self.search.clone(),
                    define: self.define.clone(),
                    warnings: self.warnings,
                    unchecked: self.unchecked,
                    no_optimize: self.no_optimize,
                    link: self.link.clone(),
                    trace: self.trace,
                    profile: self.profile,
                    timeout: self.timeout,
                    max_memory: self.max_memory,
                    max_stack: self.max_stack,
                    timings: self.timings,
                }
            }
        }
    };
}

/// The options that every command has.
pub struct Shared {
    pub dialect: Option<Dialect>,
    pub search: Vec<PathBuf>,
    pub define: Vec<String>,
    pub warnings: bool,
    pub unchecked: bool,
    pub no_optimize: bool,
    pub link: Vec<PathBuf>,
    pub trace: bool,
    pub profile: bool,
    pub timeout: Option<Duration>,
    pub max_memory: Option<usize>,
    pub max_stack: Option<usize>,
    pub timings: bool,
}

command! {
    /// Compile an ALEPH program to native code and run it.
    #[argh(
        example = "aleph [OPTION...] SCRIPT [ARG...]    run a source, .ice or .alice file; - is standard input",
        example = "aleph [OPTION...] -e TEXT [ARG...]   run a program, or just the body of a root",
        example = "aleph [OPTION...]                    the REPL on a terminal, else run standard input",
        example = "aleph repl  [OPTION...] [FILE]       the REPL, with the declarations of FILE",
        example = "aleph check [OPTION...] FILE...      show errors and warnings; nothing runs",
        example = "aleph emit  [OPTION...] FORM FILE    print listing, clif, graph, ice or alice",
        example = "aleph test  [OPTION...] PATH...      run cases",
        note = "Everything after SCRIPT or TEXT belongs to the script. Modules are also looked for in\nthe folders of ALEPH_PATH."
    )]
    Run {
        /// a source, .ice or .alice file, or - for standard input
        #[argh(positional, from_str_fn(restore))]
        pub script: Option<PathBuf>,
        /// run this text: a program, or just the body of a root
        #[argh(option, short = 'e', arg_name = "text", from_str_fn(restore))]
        pub eval: Option<OsString>,
        /// print the version
        #[argh(switch)]
        pub version: bool,
        /// where a case of `aleph test` leaves its share of the coverage
        #[argh(option, hidden_help, from_str_fn(restore))]
        pub coverage_part: Option<PathBuf>,
    }
}

command! {
    /// Enter declarations and run bodies, one at a time.
    #[argh(example = "aleph repl [OPTION...] [FILE]", note = "The declarations of FILE are loaded first. In the REPL, :help tells more.")]
    Repl {
        /// a program whose declarations are loaded first
        #[argh(positional, from_str_fn(restore))]
        pub file: Option<PathBuf>,
    }
}

command! {
    /// Show the errors and warnings of programs or modules. Nothing runs.
    #[argh(example = "aleph check [OPTION...] FILE...")]
    Check {
        /// programs or modules, or - for standard input
        #[argh(positional, arg_name = "file", from_str_fn(restore))]
        pub files: Vec<PathBuf>,
    }
}

command! {
    /// Print a program in another form.
    #[argh(example = "aleph emit [OPTION...] FORM FILE", note = "FORM is listing, clif, graph, ice or alice.")]
    Emit {
        /// listing, clif, graph, ice or alice
        #[argh(positional, from_str_fn(form))]
        pub form: Form,
        /// the program, or - for standard input
        #[argh(positional, from_str_fn(restore))]
        pub file: PathBuf,
    }
}

command! {
    /// Run cases, each in its own process and empty folder.
    #[argh(
        example = "aleph test [OPTION...] PATH...",
        note = "A PATH is a case or a folder of them. --timeout is the limit for each case, 30 seconds\nby default. The other options from --dialect on are given to every case."
    )]
    Test {
        /// cases, or folders to search for them
        #[argh(positional, arg_name = "path", from_str_fn(restore))]
        pub paths: Vec<PathBuf>,
        /// run only the cases whose path contains this text
        #[argh(option, arg_name = "text", from_str_fn(restore))]
        pub filter: Option<OsString>,
        /// cases to run at once; by default two more than there are processors
        #[argh(option, arg_name = "n", from_str_fn(jobs))]
        pub jobs: Option<usize>,
        /// rewrite the .out files to hold what the cases print
        #[argh(switch)]
        pub bless: bool,
        /// report in the Test Anything Protocol
        #[argh(switch)]
        pub tap: bool,
        /// write a JUnit XML report
        #[argh(option, arg_name = "file", from_str_fn(restore))]
        pub junit: Option<PathBuf>,
        /// write the coverage of lines, rules and alternatives for lcov
        #[argh(option, arg_name = "file", from_str_fn(restore))]
        pub coverage: Option<PathBuf>,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Listing,
    Clif,
    Graph,
    Ice,
    Alice,
}

pub const COMMANDS: [&str; 4] = ["repl", "check", "emit", "test"];

/// The usage that somebody was after who gave `word` where a script is expected.
pub fn command_meant_by(word: &str) -> Option<String> {
    match word {
        "help" | "version" => Some(format!("--{word}")),
        "run" => Some("[OPTION...] SCRIPT [ARG...]".into()),
        _ => {
            let near = COMMANDS.iter().find(|command| strsim::osa_distance(command, word) <= 1)?;
            Some(format!("{near} [OPTION...] ..."))
        }
    }
}

impl Command {
    /// Reads the words after the name of the executable.
    pub fn parse(words: &[OsString]) -> Result<Self, EarlyExit> {
        fn named<T: FromArgs + ArgsInfo>(
            name: &str,
            words: &[OsString],
        ) -> Result<Box<T>, EarlyExit> {
            parse(&["aleph", name], &words[1..], false).map(|(options, _)| options)
        }
        match words.first().and_then(|word| word.to_str()) {
            Some(name @ "repl") => named(name, words).map(Self::Repl),
            Some(name @ "check") => named(name, words).map(Self::Check),
            Some(name @ "emit") => named(name, words).map(Self::Emit),
            Some(name @ "test") => named(name, words).map(Self::Test),
            _ => parse(&["aleph"], words, true).map(|(run, rest)| Self::Run(run, rest.to_vec())),
        }
    }
}

fn parse<'a, T: FromArgs + ArgsInfo>(
    name: &[&str],
    words: &'a [OsString],
    script_ends_options: bool,
) -> Result<(Box<T>, &'a [OsString]), EarlyExit> {
    let info = T::get_args_info();
    let (prepared, rest) = words::prepare(words, info.flags, script_ends_options);
    let mut options = prepared.iter().take_while(|&word| word != "--");
    if options.any(|word| word == "--help" || word == "-h") {
        return Err(EarlyExit { output: help(&info), status: Ok(()) });
    }
    let prepared: Vec<&str> = prepared.iter().map(String::as_str).collect();
    let options = T::from_args(name, &prepared).map_err(|mut error| {
        let unknown = error.output.trim_end().strip_prefix("Unrecognized argument: --");
        let known = info.flags.iter().filter(|flag| !flag.hidden).map(|flag| &flag.long[2..]);
        if let Some(near) = unknown.and_then(|unknown| syntax::nearest(unknown, known)) {
            error.output = format!("{}; did you mean --{near}?", error.output.trim_end());
        }
        error
    })?;
    Ok((Box::new(options), rest))
}

/// argh's own help does not show which options take a value.
fn help(command: &CommandInfoWithArgs) -> String {
    let mut help = format!("{}\n\nUsage:\n", command.description);
    help.extend(command.examples.iter().map(|usage| format!("  {usage}\n")));
    help += "\nOptions:\n";
    for flag in command.flags.iter().filter(|flag| !flag.hidden && flag.long != "--help") {
        let short = flag.short.map_or(String::new(), |short| format!("-{short}, "));
        let value = match flag.kind {
            FlagInfoKind::Option { arg_name } => arg_name.to_uppercase(),
            FlagInfoKind::Switch => String::new(),
        };
        help += &format!("  {:<22}{}\n", format!("{short}{} {value}", flag.long), flag.description);
    }
    help += "  -h, --help            print this text\n";
    help.extend(command.notes.iter().map(|note| format!("\n{note}\n")));
    help
}

impl Shared {
    /// The options as words for another process that may work in another folder. The time limit
    /// is not among them.
    pub fn words(&self) -> Vec<OsString> {
        let mut words: Vec<OsString> = Vec::new();
        let mut add = |option: &str, value: OsString| words.extend([option.into(), value]);
        let whole = |path: &Path| std::path::absolute(path).unwrap_or(path.into()).into_os_string();
        if let Some(dialect) = self.dialect {
            add("--dialect", if dialect == Dialect::Original { "1974" } else { "2.4" }.into());
        }
        self.search.iter().for_each(|folder| add("-I", whole(folder)));
        self.define.iter().for_each(|tag| add("-D", tag.into()));
        // A library that is no file here is one for the system to find.
        self.link
            .iter()
            .for_each(|at| add("--link", if at.exists() { whole(at) } else { at.into() }));
        for (option, size) in [("--max-memory", self.max_memory), ("--max-stack", self.max_stack)] {
            size.into_iter().for_each(|bytes| add(option, bytes.to_string().into()));
        }
        let switches = [
            ("-W", self.warnings),
            ("--unchecked", self.unchecked),
            ("--no-optimize", self.no_optimize),
            ("--trace", self.trace),
            ("--profile", self.profile),
            ("--timings", self.timings),
        ];
        words.extend(switches.iter().filter(|(_, on)| *on).map(|(switch, _)| switch.into()));
        words
    }
}

fn dialect(text: &str) -> Result<Dialect, String> {
    match text {
        "1974" => Ok(Dialect::Original),
        "2.4" => Ok(Dialect::Modular),
        _ => Err("expected 1974 or 2.4".into()),
    }
}

fn form(text: &str) -> Result<Form, String> {
    match text {
        "listing" => Ok(Form::Listing),
        "clif" => Ok(Form::Clif),
        "graph" => Ok(Form::Graph),
        "ice" => Ok(Form::Ice),
        "alice" => Ok(Form::Alice),
        _ => Err("expected listing, clif, graph, ice or alice".into()),
    }
}

fn tag(text: &str) -> Result<String, String> {
    let starts_well = text.starts_with(char::is_alphabetic);
    if starts_well && text.chars().all(|each| each.is_alphanumeric() || each == ' ') {
        Ok(text.into())
    } else {
        Err("expected a tag: a letter, then letters and digits".into())
    }
}

fn jobs(text: &str) -> Result<usize, String> {
    let jobs = text.parse().ok().filter(|&jobs| jobs > 0);
    jobs.ok_or_else(|| "expected a whole number above 0".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    // Longer than any run, and short enough to add to the clock.
    const CENTURY: f64 = 3.2e9;
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let limit = seconds.map(|seconds| Duration::from_secs_f64(seconds.min(CENTURY)));
    limit.ok_or_else(|| "expected seconds above 0, such as 10 or 0.5".into())
}

fn size(text: &str) -> Result<usize, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => Some(1),
        "K" | "KB" | "KIB" => Some(1 << 10),
        "M" | "MB" | "MIB" => Some(1 << 20),
        "G" | "GB" | "GIB" => Some(1 << 30),
        _ => None,
    };
    let count = digits.parse::<usize>().ok().filter(|&count| count > 0);
    let bytes = count.zip(unit).and_then(|(count, unit)| count.checked_mul(unit));
    bytes.ok_or_else(|| "expected a size above 0, such as 4096, 512K, 64M or 2G".into())
}
