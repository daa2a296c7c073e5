use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: aleph_rt::process::Allocator = aleph_rt::process::Allocator;

#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "a function that runs before `main`")]
#[used]
// SAFETY: the section holds pointers to C functions, and this one needs nothing of Rust's runtime.
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = aleph_rt::process::keep_closed_output_unwritable;

fn main() -> ExitCode {
    aleph::command_line().into()
}
