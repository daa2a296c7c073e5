//! Makes the object of a variant: flat code, the optimiser's passes, and Cranelift.
//!
//! Any number of threads can do so at once. Only the first step, which numbers the variants that
//! the new code calls, takes a lock.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use aleph_rt::{Fault, Word};
use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::codegen::{Backend, MachineCode, Processor, Surroundings, Target, failure};
use super::object::{self, FunctionId, Kind, Object, Role};
use super::options::{Options, Threshold};
use super::policy;
use super::symbol::Trampoline;
use crate::alice::Program;
use crate::alice::link::Linked;
use crate::flat::{
    Counts, Function, Instr, Request, Settings, Tier, Translator, UNCHECKED_DEPTH, VariantId,
};
use crate::source::Deferred;
use crate::source::deferred::encode;

/// A bound on the frame that each step and affix of a rule can need. A larger frame is refused.
const FRAME_BYTES_PER_BULK: usize = 128;
/// No rule of more bulk is inlined.
const LARGEST_INLINED: usize = 5000;

/// What must be known of a program before any of its code runs.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Outline {
    pub root: VariantId,
    root_can_fail: bool,
    /// The bytes of stack that calls without a check can take.
    pub stack_margin: usize,
    /// What a frame may take beyond the share of its own rule, for that of the rules inlined there.
    spare_frame_bytes: usize,
    /// The words at the start of the scratch area that carry what does not fit into registers.
    pub overflow_words: usize,
}

impl Outline {
    fn new(translator: &mut Translator) -> Self {
        // No rule is twice in a chain of calls without a check, but each has a second frame while
        // one of its loops runs.
        let longest_chain = UNCHECKED_DEPTH as usize + 1;
        let mut bulks = translator.bulks();
        bulks.sort_unstable_by(|one, other| other.cmp(one));
        let inlined = bulks.first().map_or(0, |&largest| largest.min(LARGEST_INLINED));
        let spare_frame_bytes = (64 << 10) + FRAME_BYTES_PER_BULK * inlined;
        let own_bytes = FRAME_BYTES_PER_BULK * bulks.iter().take(longest_chain).sum::<usize>();
        let root = translator.root();
        Self {
            root,
            root_can_fail: translator.can_fail(root),
            stack_margin: 2 * (longest_chain * spare_frame_bytes + own_bytes),
            spare_frame_bytes,
            overflow_words: translator.overflow_words(),
        }
    }
}

/// What a compiler needs in order to add to the code of an earlier one.
#[derive(Serialize, Deserialize)]
pub struct State<'a> {
    settings: Settings,
    outline: Outline,
    functions: u32,
    /// Encoded, since a run that compiles nothing does not need them.
    #[serde(serialize_with = "object::in_one_piece")]
    variants: &'a [u8],
    counters: usize,
    /// The counts that are not 0, each with the number of its counter.
    counts: Vec<(u32, u32)>,
}

pub struct Compiler {
    program: Arc<Deferred<Program>>,
    pub linked: Arc<Linked>,
    pub options: Options,
    pub outline: Outline,
    pub counts: Counts,
    /// After a restore it is made when first needed, from the stored variants.
    translator: OnceLock<Mutex<Translator>>,
    stored_variants: Bytes,
    processor: Processor,
    pub baseline_target: Target,
    optimising_target: OnceLock<Result<Target, Fault>>,
    next_function: AtomicU32,
    /// In nanoseconds, for the objects that are finished.
    flat_time: AtomicU64,
    cranelift_time: AtomicU64,
}

/// Locks are seldom held for long, and a thread that sleeps takes longer than that to wake. What
/// they guard is changed only by steps that are complete, so a panic spoils nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    for _ in 0..500 {
        match mutex.try_lock() {
            Ok(guard) => return guard,
            Err(_) => std::hint::spin_loop(),
        }
    }
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn add_time(total: &AtomicU64, time: Duration) {
    total.fetch_add(time.as_nanos() as u64, Relaxed);
}

impl Compiler {
    pub fn new(
        program: Arc<Deferred<Program>>,
        linked: Arc<Linked>,
        options: Options,
        processor: Processor,
    ) -> Result<Self, Fault> {
        let mut translator =
            Translator::new(program.shared().clone(), linked.clone(), options.settings());
        let outline = Outline::new(&mut translator);
        let idle =
            Self::idle(program, linked, options, outline, translator.counts().clone(), processor)?;
        Ok(Self { translator: Mutex::new(translator).into(), ..idle })
    }

    /// Nothing if the state, which was read from `snapshot`, is that of other options.
    pub fn resume(
        program: Arc<Deferred<Program>>,
        linked: Arc<Linked>,
        options: Options,
        state: State,
        snapshot: &Bytes,
    ) -> Option<Self> {
        if state.settings != options.settings() {
            return None;
        }
        let counts: Counts = (0..state.counters).map(|_| AtomicU32::new(0)).collect();
        for (counter, count) in state.counts {
            counts.get(counter as usize)?.store(count, Relaxed);
        }
        let idle =
            Self::idle(program, linked, options, state.outline, counts, Processor::Host).ok()?;
        Some(Self {
            stored_variants: snapshot.slice_ref(state.variants),
            next_function: state.functions.into(),
            ..idle
        })
    }

    fn idle(
        program: Arc<Deferred<Program>>,
        linked: Arc<Linked>,
        options: Options,
        outline: Outline,
        counts: Counts,
        processor: Processor,
    ) -> Result<Self, Fault> {
        Ok(Self {
            program,
            linked,
            options,
            outline,
            counts,
            translator: OnceLock::new(),
            stored_variants: Bytes::new(),
            processor,
            baseline_target: Target::new(Tier::Baseline, processor)?,
            optimising_target: OnceLock::new(),
            next_function: 0.into(),
            flat_time: 0.into(),
            cranelift_time: 0.into(),
        })
    }

    /// Shows the state to `keep`. It covers every object that was made before this call.
    pub fn with_state<T>(&self, keep: impl FnOnce(State) -> T) -> T {
        let variants = self.translator.get().map(|translator| encode(&lock(translator).variants()));
        let counts = (0..).zip(self.counts.iter().map(|count| count.load(Relaxed)));
        keep(State {
            settings: self.options.settings(),
            outline: self.outline,
            functions: self.next_function.load(Relaxed),
            variants: variants.as_deref().unwrap_or(&self.stored_variants),
            counters: self.counts.len(),
            counts: counts.filter(|&(_, count)| count > 0).collect(),
        })
    }

    pub fn translator(&self) -> MutexGuard<'_, Translator> {
        lock(self.translator.get_or_init(|| {
            let (program, linked) = (self.program.shared().clone(), self.linked.clone());
            let (counts, variants) = (self.counts.clone(), object::decode(&self.stored_variants));
            Mutex::new(Translator::resume(
                program,
                linked,
                self.options.settings(),
                counts,
                variants,
            ))
        }))
    }

    pub fn has_translator(&self) -> bool {
        self.translator.get().is_some()
    }

    fn is_restored(&self) -> bool {
        !self.stored_variants.is_empty()
    }

    /// The calls or iterations after which baseline code first reports.
    pub fn first_countdown(&self) -> Word {
        let is_patient = self.is_restored() && self.options.threshold == Threshold::Adaptive;
        self.options.hot_after() * if is_patient { policy::PATIENCE_AFTER_RESTORING } else { 1 }
    }

    pub fn timings(&self) -> (Duration, Duration) {
        let time = |total: &AtomicU64| Duration::from_nanos(total.load(Relaxed));
        (time(&self.flat_time), time(&self.cranelift_time))
    }

    pub fn target(&self, tier: Tier) -> Result<&Target, Fault> {
        match tier {
            Tier::Baseline => Ok(&self.baseline_target),
            Tier::Optimised => {
                let make = || Target::new(tier, self.processor);
                self.optimising_target.get_or_init(make).as_ref().map_err(Fault::clone)
            }
        }
    }

    /// The flat code that Cranelift is to get for a variant, and how it is to be emitted.
    pub fn prepare(&self, variant: VariantId, tier: Tier) -> (Function, Surroundings, Role) {
        let flat = self.translator().translate(variant, tier);
        self.prepare_translated(flat, variant, tier)
    }

    fn prepare_translated(
        &self,
        mut flat: Function,
        variant: VariantId,
        tier: Tier,
    ) -> (Function, Surroundings, Role) {
        crate::optimise::optimise(&mut flat, tier);
        let kind = match tier {
            Tier::Baseline => Kind::Baseline,
            Tier::Optimised if !can_report(&flat) => Kind::Final,
            Tier::Optimised if self.translator().is_provisional() => Kind::Provisional,
            Tier::Optimised => Kind::Speculative,
        };
        let surroundings = Surroundings {
            layout: self.linked.image.layout(),
            tier,
            function: FunctionId::from_u32(self.next_function.fetch_add(1, Relaxed)),
            final_code_of: (kind == Kind::Final || !self.options.optimise).then_some(variant),
            is_listed: false,
        };
        let role = Role::Variant { variant, kind, is_loop: flat.is_loop };
        (flat, surroundings, role)
    }

    /// Nothing if `is_wanted` declines the function, which it sees before the optimiser does.
    pub fn compile(
        &self,
        variant: VariantId,
        tier: Tier,
        backend: &mut Backend,
        is_wanted: impl FnOnce(&Function) -> bool,
    ) -> Result<Option<Object<'static>>, Fault> {
        let started = Instant::now();
        let flat = self.translator().translate(variant, tier);
        if !is_wanted(&flat) {
            return Ok(None);
        }
        let (flat, surroundings, role) = self.prepare_translated(flat, variant, tier);
        let prepared = Instant::now();
        let (code, table) = backend.function(flat, &surroundings, self.target(tier)?)?;
        let spare = self.outline.spare_frame_bytes;
        if code.frame_bytes > spare
            && code.frame_bytes > spare + FRAME_BYTES_PER_BULK * self.translator().bulk(variant)
        {
            return Err(failure("the frame of a rule is too large"));
        }
        let object = self.package(surroundings.function, role, code, encode(&table));
        add_time(&self.flat_time, prepared - started);
        add_time(&self.cranelift_time, prepared.elapsed());
        object.map(Some)
    }

    pub fn trampoline(
        &self,
        trampoline: Trampoline,
        backend: &mut Backend,
    ) -> Result<Object<'static>, Fault> {
        let code =
            backend.trampoline(trampoline, self.outline.root_can_fail, &self.baseline_target)?;
        let id = FunctionId::from_u32(self.next_function.fetch_add(1, Relaxed));
        self.package(id, Role::Trampoline(trampoline), code, Vec::new())
    }

    fn package(
        &self,
        id: FunctionId,
        role: Role,
        code: MachineCode,
        table: Vec<u8>,
    ) -> Result<Object<'static>, Fault> {
        if code.alignment > role.alignment() {
            return Err(failure("a rule needs an unusual alignment"));
        }
        let relocations = object::encode_relocations(&code.relocations).into();
        Ok(Object { id, role, code: code.bytes.into(), relocations, table: table.into() })
    }
}

/// Whether the code can ask to be optimised anew.
fn can_report(flat: &Function) -> bool {
    let mut instrs = flat.blocks.values().flat_map(|block| &block.instrs);
    instrs.any(|instr| matches!(instr, Instr::RuntimeCall(call) if matches!(call.request, Request::Reoptimise)))
}
