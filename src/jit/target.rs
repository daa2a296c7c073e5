//! Cranelift's settings.

use aleph_rt::Fault;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

/// Only optimised code uses the extensions of this processor: asking for them is slow in a virtual
/// machine, and would delay every start.
pub fn host(optimising: bool) -> Result<OwnedTargetIsa, Fault> {
    let processor = match optimising {
        true => cranelift_native::builder().map_err(failure)?,
        false => isa::lookup(target_lexicon::HOST).map_err(failure)?,
    };
    configure(processor, optimising)
}

pub fn configure(processor: isa::Builder, optimising: bool) -> Result<OwnedTargetIsa, Fault> {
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
    processor.finish(settings::Flags::new(flags)).map_err(failure)
}

pub fn failure(cause: impl std::fmt::Display) -> Fault {
    Fault::System { what: "native code", cause: cause.to_string() }
}
