//! Cranelift's settings.

use aleph_rt::Fault;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

/// For the baseline of this machine's architecture: ALEPH needs no extension, and asking for them
/// is slow in a virtual machine.
pub fn host(optimising: bool) -> Result<OwnedTargetIsa, Fault> {
    for_triple(target_lexicon::HOST, optimising)
}

pub fn for_triple(
    triple: target_lexicon::Triple,
    optimising: bool,
) -> Result<OwnedTargetIsa, Fault> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if optimising { "speed" } else { "none" }),
        ("regalloc_algorithm", if optimising { "backtracking" } else { "single_pass" }),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // It holds the state pointer.
        ("enable_pinned_reg", "true"),
        // Traces follow them; nothing ever unwinds through generated code.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(failure)?;
    }
    isa::lookup(triple).map_err(failure)?.finish(settings::Flags::new(flags)).map_err(failure)
}

pub fn failure(cause: impl std::fmt::Display) -> Fault {
    Fault::System { what: "native code", cause: cause.to_string() }
}
