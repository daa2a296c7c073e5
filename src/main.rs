use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: aleph_rt::process::Allocator = aleph_rt::process::Allocator;

fn main() -> ExitCode {
    aleph::command_line().into()
}
