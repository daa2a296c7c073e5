use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: aleph_rt::process::Allocator = aleph_rt::process::Allocator;

aleph_rt::keep_closed_output_unwritable!();

fn main() -> ExitCode {
    aleph::command_line().into()
}
