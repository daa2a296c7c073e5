//! The slow part of making a function, which needs no lock: the passes, and Cranelift.

use std::time::{Duration, Instant};

use aleph_rt::Fault;
use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::FuncId;

use super::emit::{self, Surroundings};
use super::glue::{self, Glue};
use super::target::failure;
use super::trace::Compiled;
use crate::optimise::flat::Function;
use crate::optimise::{VariantId, improve};

/// Cranelift's buffers, which are kept from one function to the next. They hold the latest code.
pub struct Tools {
    pub context: Context,
    builder: FunctionBuilderContext,
}

impl Tools {
    /// They are large, and move between owners.
    pub fn new() -> Box<Self> {
        Box::new(Self { context: Context::new(), builder: FunctionBuilderContext::new() })
    }

    pub fn make_glue(&mut self, glue: Glue, isa: &dyn TargetIsa) -> Result<(), Fault> {
        self.context.clear();
        glue::build(glue, isa, &mut self.context.func, &mut self.builder);
        self.compile(isa)
    }

    fn compile(&mut self, isa: &dyn TargetIsa) -> Result<(), Fault> {
        let compiled = self.context.compile(isa, &mut ControlPlane::default());
        compiled.map(drop).map_err(|error| failure(format_args!("{:?}", error.inner)))
    }
}

pub struct Job {
    pub variant: VariantId,
    pub id: FuncId,
    pub isa: OwnedTargetIsa,
    pub surroundings: Surroundings,
    /// What has been spent on it: by the optimiser, and in Cranelift.
    pub times: (Duration, Duration),
}

impl Job {
    /// Leaves the code in the tools.
    pub fn compile(&mut self, mut flat: Function, tools: &mut Tools) -> Result<Compiled, Fault> {
        let started = Instant::now();
        improve(&mut flat, self.surroundings.tier);
        let improved = Instant::now();
        tools.context.clear();
        let function = &mut tools.context.func;
        let emitted = emit::emit(&flat, &self.surroundings, function, &mut tools.builder);
        tools.compile(&*self.isa)?;
        self.times.0 += improved - started;
        self.times.1 += improved.elapsed();
        let code = tools.context.compiled_code().expect("the function has been compiled");
        Ok(Compiled::new(flat, emitted, &code.buffer))
    }
}
