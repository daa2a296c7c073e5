//! The Cranelift IR of a whole program, as text.

use std::sync::Arc;

use aleph_rt::Fault;

use super::codegen::{self, Processor, Surroundings};
use super::compiler::Compiler;
use super::options::{Options, Threshold};
use crate::alice::Program;
use crate::alice::link::Linked;
use crate::flat::{Function, VariantId};
use crate::source::{Deferred, Sources, Span};

/// What Cranelift would be given for every rule that the root can reach, if each were optimised at
/// its first call, with no profile. Without optimising, that is the baseline code.
pub fn clif(
    program: Arc<Deferred<Program>>,
    linked: Arc<Linked>,
    options: Options,
    sources: &Sources,
) -> Result<String, Fault> {
    let options = Options { threshold: Threshold::Exact(0), ..options };
    let compiler = Compiler::new(program, linked, options, Processor::Any)?;
    let name = |variant| compiler.translator().describe(variant);
    let place = |span: Span| {
        let place = sources.place(span)?;
        Some(format!("{}:{}", place.file.name.replace(char::is_control, " "), place.line))
    };
    let mut text = String::new();
    for (variant, flat, surroundings) in reachable(&compiler) {
        let target = compiler.target(surroundings.tier)?;
        let function = codegen::text(&flat, &surroundings, target, &name, &place);
        text += &format!("; {}\n{function}\n", name(variant));
    }
    Ok(text)
}

/// Each variant that the root can reach, in the tier that it starts in.
fn reachable(compiler: &Compiler) -> impl Iterator<Item = (VariantId, Function, Surroundings)> {
    // Preparing a variant adds those that it calls.
    let exists = |&number: &u32| (number as usize) < compiler.translator().variant_count();
    (0..).take_while(exists).map(VariantId::from_u32).map(|variant| {
        let tier = compiler.translator().first_tier(variant);
        let (flat, surroundings, _) = compiler.prepare(variant, tier);
        (variant, flat, Surroundings { is_listed: true, ..surroundings })
    })
}
