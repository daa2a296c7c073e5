//! Compiles variants on demand, and owns their code.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use aleph_rt::Fault;
use aleph_rt::layout::Layout;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::{Context, ir};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module, ModuleError, ModuleReloc};

use super::emit::{self, Route, Surroundings};
use super::glue::{self, Glue};
use super::memory::CodeMemory;
use super::target::{self, failure};
use super::trace::{CallSite, Compiled};
use crate::optimise::flat::{Function, Instr};
use crate::optimise::{Optimiser, Tier, UNCHECKED_DEPTH, VariantId};

/// Functions start on a boundary of the processor's instruction fetch.
const ALIGNMENT: u64 = 32;

/// What a run needs in order to begin.
#[derive(Clone, Copy)]
pub struct Start {
    pub enter: usize,
    pub root: usize,
    /// The bytes of stack that calls without a check can take.
    pub margin: usize,
    pub overflow_words: usize,
}

struct Entry {
    /// Read by generated code, so it never moves.
    code: Box<AtomicUsize>,
    tier: Option<Tier>,
}

pub struct Compiler {
    optimiser: Optimiser,
    layout: Layout,
    plain_isa: OwnedTargetIsa,
    optimising_isa: Option<OwnedTargetIsa>,
    /// Its memory is unmapped when it is dropped.
    module: JITModule,
    context: Context,
    builder_context: FunctionBuilderContext,
    /// By variant.
    entries: Vec<Entry>,
    /// By the number that their code passes to Rust.
    functions: Vec<Compiled>,
    numbers_by_address: BTreeMap<usize, usize>,
    stub: Option<FuncId>,
    preserving_glue: Option<usize>,
    /// No function may have a larger frame, or the margin of the stack would not do.
    largest_frame: usize,
    optimising_time: Duration,
    cranelift_time: Duration,
}

fn refusal(error: ModuleError) -> Fault {
    match error {
        ModuleError::Allocation { err } => {
            Fault::System { what: "executable memory", cause: err.to_string() }
        }
        other => failure(other),
    }
}

impl Compiler {
    pub fn new(optimiser: Optimiser, layout: Layout) -> Result<Self, Fault> {
        let plain_isa = target::host(false)?;
        let mut builder =
            JITBuilder::with_isa(plain_isa.clone(), cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(CodeMemory::default()));
        Ok(Self {
            largest_frame: (64 << 10) + 128 * optimiser.largest_rule(),
            optimiser,
            layout,
            plain_isa,
            optimising_isa: None,
            module: JITModule::new(builder),
            context: Context::new(),
            builder_context: FunctionBuilderContext::new(),
            entries: Vec::new(),
            functions: Vec::new(),
            numbers_by_address: BTreeMap::new(),
            stub: None,
            preserving_glue: None,
            optimising_time: Duration::ZERO,
            cranelift_time: Duration::ZERO,
        })
    }

    pub fn start(&mut self) -> Result<Start, Fault> {
        let root = self.optimiser.root();
        let enter = self.define_glue(Glue::Enter { can_fail: self.optimiser.can_fail(root) })?;
        let root = self.code(root)?;
        Ok(Start {
            enter: self.module.get_finalized_function(enter) as usize,
            root,
            // A rule has a second frame while one of its loops runs.
            margin: 2 * (UNCHECKED_DEPTH as usize + 1) * self.largest_frame,
            overflow_words: self.optimiser.overflow_words(),
        })
    }

    /// The address of a variant's code, which is made now if there is none.
    pub fn code(&mut self, variant: VariantId) -> Result<usize, Fault> {
        if self.tier(variant).is_none() {
            self.compile(variant, self.optimiser.first_tier(variant))?;
        }
        Ok(self.entries[variant.0 as usize].code.load(Ordering::Relaxed))
    }

    pub fn promote(&mut self, variant: VariantId) -> Result<(), Fault> {
        match self.tier(variant) {
            Some(Tier::Optimised) => Ok(()),
            _ => self.compile(variant, Tier::Optimised),
        }
    }

    pub fn timings(&self) -> (Duration, Duration) {
        (self.optimising_time, self.cranelift_time)
    }

    pub fn function(&self, number: u32) -> &Compiled {
        &self.functions[number as usize]
    }

    /// The call that returns to this address; none if it lies in no rule.
    pub fn call_before(&self, address: usize) -> Option<(&Compiled, &CallSite)> {
        let (start, &number) = self.numbers_by_address.range(..address).next_back()?;
        let function = &self.functions[number];
        let offset = u32::try_from(address - start).ok()?;
        let call = function.calls.get(function.calls.partition_point(|call| call.end < offset))?;
        (call.start < offset).then_some((function, call))
    }

    fn tier(&self, variant: VariantId) -> Option<Tier> {
        self.entries.get(variant.0 as usize)?.tier
    }

    fn compile(&mut self, variant: VariantId, tier: Tier) -> Result<(), Fault> {
        let started = Instant::now();
        let flat = self.optimiser.translate(variant, tier);
        let translated = Instant::now();
        self.optimising_time += translated - started;
        self.prepare_glue(&flat)?;

        let known = self.entries.len();
        let entry = || Entry { code: Box::default(), tier: None };
        self.entries.resize_with(self.optimiser.variant_count(), entry);
        let number = self.functions.len();
        let suffix = if tier == Tier::Plain { " (plain)" } else { "" };
        let id =
            self.declare(&format!("{}{suffix} #{number}", self.optimiser.describe(variant)))?;
        let route = |callee: VariantId| match &self.entries[callee.0 as usize] {
            _ if callee == variant && self.optimiser.is_final(tier) => Route::Named(id.as_u32()),
            Entry { code, tier: Some(tier) } if self.optimiser.is_final(*tier) => {
                Route::At(code.load(Ordering::Relaxed))
            }
            Entry { code, .. } => Route::Through(code.as_ptr() as usize),
        };
        let surroundings = Surroundings {
            isa: &*self.plain_isa,
            layout: self.layout,
            optimiser: &self.optimiser,
            variant,
            number: number as u32,
            route: &route,
            preserving_glue: self.preserving_glue.unwrap_or(0),
        };
        self.context.clear();
        let emitted =
            emit::emit(&flat, &surroundings, &mut self.context.func, &mut self.builder_context);
        let defined = self
            .define(id, tier)
            .and_then(|()| self.module.finalize_definitions().map_err(refusal));
        if let Err(fault) = defined {
            self.entries.truncate(known);
            return Err(fault);
        }
        if let Some(stub) = self.stub {
            let stub = self.module.get_finalized_function(stub) as usize;
            self.entries[known..]
                .iter()
                .for_each(|entry| entry.code.store(stub, Ordering::Relaxed));
        }

        let address = self.module.get_finalized_function(id) as usize;
        let code = self.context.compiled_code().expect("the function has just been compiled");
        let is_loop = self.optimiser.variant(variant).only_loop.is_some();
        self.functions.push(Compiled::new(flat, emitted, is_loop, &code.buffer));
        self.numbers_by_address.insert(address, number);
        let entry = &mut self.entries[variant.0 as usize];
        entry.code.store(address, Ordering::Release);
        entry.tier = Some(tier);
        self.cranelift_time += translated.elapsed();
        Ok(())
    }

    /// Glue is made only when it is needed, since each function adds to the time before a start.
    fn prepare_glue(&mut self, flat: &Function) -> Result<(), Fault> {
        let mut instrs = flat.blocks.iter().flat_map(|block| &block.instrs);
        if self.preserving_glue.is_none()
            && instrs.any(|instr| matches!(instr, Instr::Ask(ask) if ask.rare))
        {
            let id = self.define_glue(Glue::Preserving)?;
            self.module.finalize_definitions().map_err(refusal)?;
            self.preserving_glue = Some(self.module.get_finalized_function(id) as usize);
        }
        if self.stub.is_none() && self.optimiser.variant_count() > 1 {
            self.stub = Some(self.define_glue(Glue::Stub)?);
        }
        Ok(())
    }

    fn define_glue(&mut self, glue: Glue) -> Result<FuncId, Fault> {
        let id = self.declare(&format!("aleph {glue:?}"))?;
        self.context.clear();
        glue::build(glue, &*self.plain_isa, &mut self.context.func, &mut self.builder_context);
        self.define(id, Tier::Plain).map(|()| id)
    }

    /// The name is what `perf` shows. Calls carry their own signatures, so the module needs none.
    fn declare(&mut self, name: &str) -> Result<FuncId, Fault> {
        let signature = ir::Signature::new(self.plain_isa.default_call_conv());
        self.module.declare_function(name, Linkage::Local, &signature).map_err(refusal)
    }

    fn define(&mut self, id: FuncId, tier: Tier) -> Result<(), Fault> {
        let isa = match (tier, &mut self.optimising_isa) {
            (Tier::Plain, _) => &self.plain_isa,
            (_, Some(isa)) => isa,
            (_, none) => none.insert(target::host(true)?),
        };
        let compiling = self.context.compile(&**isa, &mut ControlPlane::default());
        compiling.map_err(|error| failure(format_args!("{:?}", error.inner)))?;
        let buffer =
            &self.context.compiled_code().expect("the function has just been compiled").buffer;
        if buffer
            .frame_layout()
            .is_none_or(|frame| frame.frame_to_fp_offset as usize > self.largest_frame)
        {
            return Err(failure("the frame of a rule is too large"));
        }
        let relocate = |reloc| ModuleReloc::from_mach_reloc(reloc, &self.context.func, id);
        let relocations: Vec<_> = buffer.relocs().iter().map(relocate).collect();
        let alignment = ALIGNMENT.max(buffer.alignment.into());
        self.module
            .define_function_bytes(id, alignment, buffer.data(), &relocations)
            .map_err(refusal)
    }
}
