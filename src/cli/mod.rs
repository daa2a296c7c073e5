//! The `aleph` command.

mod build;
mod cache_use;
mod command;
mod debug;
mod environment;
mod fmt;
mod inspect;
mod lsp;
mod options;
mod parse;
mod repl;
mod run;
mod test;
mod values;
mod words;

use std::backtrace::{Backtrace, BacktraceStatus};
use std::ffi::OsString;
use std::panic;

use crate::cache::standalone;
use crate::console::{self, Ended, Refusal};
use crate::engine::{self, status};
use crate::report::text;
use command::Command;
use options::COMMANDS;

/// Obeys the command line of the process, and gives its exit status.
pub fn main() -> u8 {
    panic::set_hook(Box::new(|panic| {
        let place = panic.location().map_or("an unknown place".into(), ToString::to_string);
        console::tell(&apology(panic.payload_as_str().unwrap_or("no message"), &place));
        let backtrace = Backtrace::capture();
        if backtrace.status() == BacktraceStatus::Captured {
            console::tell(&backtrace.to_string());
        }
    }));
    console::set_style(environment::style());
    aleph_rt::process::survive_file_size_limit();
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    let obeyed = || engine::on_compiler_stack(|| obey(&words).unwrap_or_else(Refusal::show));
    panic::catch_unwind(obeyed).unwrap_or(status::INTERNAL_ERROR)
}

fn obey(words: &[OsString]) -> Ended {
    if standalone::carries_program() {
        return build::run_built(words.into());
    }
    match Command::parse(words) {
        Ok(Command::Run(options, arguments)) => run::main(&options, arguments),
        Ok(Command::Repl(options)) => repl::main(&options),
        Ok(Command::Debug(options, arguments)) => debug::main(&options, arguments),
        Ok(Command::Check(options)) => inspect::check(&options),
        Ok(Command::Emit(options)) => inspect::emit(&options),
        Ok(Command::Test(options)) => test::main(&options),
        Ok(Command::Fmt(options)) => fmt::main(&options),
        Ok(Command::Build(options)) => build::main(&options),
        Ok(Command::Lsp(options)) => lsp::main(&options),
        Err(help) if help.status.is_ok() => console::print(help.output).map(|()| 0),
        Err(error) => {
            let command = COMMANDS.iter().find(|&command| words[0] == **command);
            Err(Refusal::usage(command.unwrap_or(&""), words::readable(&error.output)))
        }
    }
}

fn apology(what: &str, place: &str) -> String {
    format!(
        "internal error in aleph {} at {place}: {}\n\
         This is a fault in aleph, not in your program. Please report it, with this message, the\n\
         command line and the program. `--no-optimize` may get round it.\n",
        env!("CARGO_PKG_VERSION"),
        text::lines(what)
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_panic_puts_the_blame_on_aleph() {
        let said =
            super::apology("no\x1b way", "src/a.rs:1:2").replace(env!("CARGO_PKG_VERSION"), "V");
        insta::assert_snapshot!(said, @"
        internal error in aleph V at src/a.rs:1:2: no␛ way
        This is a fault in aleph, not in your program. Please report it, with this message, the
        command line and the program. `--no-optimize` may get round it.
        ");
    }
}
