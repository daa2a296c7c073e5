//! The REPL: takes entries and commands, one at a time, until it is told to leave.
//!
//! There is no interpreter and no incremental compiler. The session keeps its declarations as text,
//! and makes of each entry a whole program, which goes through the engine like any script: the entry
//! itself, the declarations that it needs, and those that it could break. So a redefined rule changes
//! its callers, the optimiser sees all that runs, and an entry costs no more for those before it.
//! One machine lasts for the whole session and adopts each new program, with every list at the
//! addresses that it had; those that the program lacks are parked there.
//!
//! | File | Job |
//! | --- | --- |
//! | `reader` | gathers lines until they make an entry; completion |
//! | `command`, `obey` | the names and help of the commands, and what they do |
//! | `entry`, `mentions` | take a text apart into statements, with the tags that each declares and uses |
//! | `transcript` | the declarations so far, and which of them an entry needs |
//! | `joined` | makes one text of those, and leads its spans back to the entries |
//! | `places`, `addresses` | keep the values of variables and the addresses of lists from program to program |
//! | `module_files` | keeps the session going when the file of a module is lost or broken |
//! | `workspace` | compiles an entry, and moves the machine on to its program |
//! | `session` | takes an entry through those steps, runs it and shows its results |
//! | `locals`, `show`, `save` | the results of a body, `:show` and `:save` |

mod addresses;
mod command;
mod entry;
mod joined;
mod locals;
mod mentions;
mod module_files;
mod obey;
mod places;
mod reader;
mod save;
mod session;
mod show;
mod transcript;
mod workspace;

use aleph_rt::Input;

use crate::console::{self, Ended, Refusal};
use crate::engine::{Compilation, CompileOptions, status};
use crate::load::Script;
use crate::prompt::{self, ByLine, Prompt};
use crate::source::{self, Dialect};
use obey::Repl;
pub use session::Settings;
use session::{Halt, Session};

/// Loads `script`, and then takes entries from standard input. Gives the exit status.
pub fn converse(mut settings: Settings, script: Option<Script>, prompt: prompt::Settings) -> Ended {
    let mut prompt = Prompt::open(prompt);
    if !prompt.is_terminal() {
        settings.setup.input = Input::Reader(Box::new(ByLine));
    }
    with_session(settings, script, |repl| {
        if prompt.is_terminal() {
            let dialect = crate::lang::dialect_name(repl.session.dialect());
            console::tell(&format!(
                "aleph {}, {dialect}. End an entry with a point; :help tells more.\n",
                env!("CARGO_PKG_VERSION")
            ));
        }
        while let Some(bytes) = reader::read_entry(&repl.session, &mut prompt)? {
            let decoded = source::decode(bytes);
            prompt.remember(&decoded.text);
            if let Err(Halt::Leave(status)) = repl.take(decoded) {
                return Ok(status);
            }
        }
        Ok(0)
    })
}

/// Loads `script`, and then takes these entries up to the first that goes wrong.
pub fn evaluate(
    settings: Settings,
    script: Option<Script>,
    mut entries: impl Iterator<Item = Vec<u8>>,
) -> Ended {
    with_session(settings, script, |repl| {
        Ok(match entries.try_for_each(|entry| repl.take(source::decode(entry))) {
            Ok(()) => 0,
            Err(Halt::Rejected) => status::REJECTED,
            Err(Halt::Faulted(status) | Halt::Leave(status)) => status,
        })
    })
}

fn with_session(
    mut settings: Settings,
    script: Option<Script>,
    work: impl FnOnce(&mut Repl) -> Ended,
) -> Ended {
    let options = &mut settings.compile_options;
    if let Some(script) = script.as_ref().filter(|_| options.settings.dialect.is_none()) {
        options.settings.dialect = dialect_of(script, options)?;
    }
    let mut repl = Repl::new(Session::new(settings)?);
    let ended = match script.map(|script| repl.load(script)) {
        Some(Err(Halt::Rejected)) => Ok(status::REJECTED),
        Some(Err(Halt::Leave(status))) => Ok(status),
        _ => work(&mut repl),
    };
    Ok(repl.session.close(ended.unwrap_or_else(Refusal::show)))
}

/// Nothing for a file with errors, which are shown when it is loaded.
fn dialect_of(script: &Script, options: &CompileOptions) -> Result<Option<Dialect>, Refusal> {
    let mut compilation = Compilation::new(options);
    if let Some(program) = compilation.read(script.clone()) {
        return Ok(Some(program.dialect));
    }
    // A file may be refused only because running it in a guessed dialect could empty another file.
    // A session could do that too, so it must not go on to load the file as 2.4.
    let mut reading_only = options.clone();
    reading_only.settings.will_run = false;
    if Compilation::new(&reading_only).read(script.clone()).is_some() {
        console::show(&compilation.diagnostics, &compilation.sources);
        return Err(Refusal::of(status::REJECTED, None));
    }
    Ok(None)
}
