//! From a flat function to machine code. Nothing outside this folder knows Cranelift's IR.
//!
//! An [`Emitter`] walks the blocks of the function in order and writes the IR: `instrs`, `exits` and
//! `calls` translate the instructions, `memory`, `slots` and `counters` say where things lie, and `placement`
//! makes choices that help the register allocator. `backend` then has Cranelift compile the IR for a
//! [`Target`], or `text` prints it. The state of a run lies at offsets from the pinned register; all
//! else that the code needs is a symbol, which `names` spells in Cranelift's way.

mod backend;
mod calls;
mod constants;
mod counters;
mod exits;
mod instrs;
mod memory;
mod names;
mod overflow;
mod parameters;
mod placement;
mod reals;
mod slots;
mod target;
mod text;
mod trampoline;
mod windows;

use aleph_rt::layout::Layout;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::object::{FaultPoint, FunctionId};
use super::symbol::Symbol;
use crate::flat::{Block, BlockId, Function, Instr, SiteId, Tier, Type, Val, Var, VariantId};
use crate::source::Span;
pub use backend::{Backend, MachineCode};
use calls::Callee;
use memory::{Pointer, Regions};
pub use target::{Processor, Target, failure, processor_features};
pub use text::text;
use trampoline::signature;

/// What the code of a function depends on, beside its flat code.
pub struct Surroundings {
    pub layout: Layout,
    pub tier: Tier,
    pub function: FunctionId,
    /// The variant whose code this is, if it will never be replaced and so can call itself directly.
    pub final_code_of: Option<VariantId>,
    pub is_listed: bool,
}

struct Emitted {
    /// By the source location that each call instruction is marked with.
    calls: Vec<(SiteId, VariantId)>,
    faults: Vec<FaultPoint>,
    slots: StackSlot,
    /// For a listing: from each of these instructions on, by their numbers, code comes from that span.
    origins: Option<Vec<(usize, Span)>>,
}

#[derive(Clone, Copy)]
enum Binding {
    /// Assigned once. Cranelift's variables take room for each block, so they are kept for the rest.
    Once(Option<Value>),
    Variable(Variable),
    /// In baseline code: it is read from this slot at each use.
    Slot(u32),
}

struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    surroundings: &'a Surroundings,
    /// That of Rust's callbacks.
    native_convention: CallConv,
    emitted: Emitted,
    blocks: PrimaryMap<BlockId, ir::Block>,
    bindings: PrimaryMap<Var, Binding>,
    /// By variable; empty in baseline code.
    is_index: SecondaryMap<Var, bool>,
    types: &'a SecondaryMap<Var, Type>,
    /// The 64-bit form of values that have one.
    extended: FxHashMap<Value, Value>,
    /// For each block of optimised code that is reached in several ways, whether it is cold.
    joins: PrimaryMap<BlockId, Option<bool>>,
    regions: Regions,
    /// A copy of the state pointer that is fresh enough to use.
    state: Option<Value>,
    /// The pointer to the next byte of a window that was last used, by its file and field.
    window_next: Option<(Val, usize, Value)>,
    /// The place of the countdown that has just been read.
    countdown: Option<(VariantId, Pointer)>,
    checked: Option<overflow::Checked>,
    failed_check: Option<exits::FailedCheck>,
    /// The address of the slots of baseline code, which Cranelift folds into each use.
    slots: Option<Value>,
    /// The slots that baseline code has read or written since its last branch or call.
    slots_at_hand: SmallVec<[(u32, Value); slots::MOST_AT_HAND]>,
    /// The address of the execution counts, which baseline code has at hand from its entry on.
    counts: Option<Value>,
    /// In a loop function, the slots of its caller.
    outer_slots: Option<Value>,
    /// Where the affixes of a request are laid out.
    affixes: StackSlot,
    /// The one block that reports a failed check.
    failing: Option<ir::Block>,
    /// Cranelift works out a convention for each signature that it is given, so none is given twice.
    signatures: Vec<(Callee, ir::SigRef)>,
    functions: Vec<(Symbol, ir::FuncRef)>,
}

/// The blocks must be in reverse postorder.
fn emit(
    flat: &Function,
    surroundings: &Surroundings,
    target: &Target,
    function: &mut ir::Function,
    context: &mut FunctionBuilderContext,
) -> Emitted {
    function.name = ir::UserFuncName::user(0, surroundings.function.as_u32());
    function.signature = rule_signature(flat.is_loop, flat.parameters.len(), flat.results);
    let regions = Regions::new(function);
    let mut builder = FunctionBuilder::new(function, context);
    let mut slot = |words: u32| {
        builder.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            4 * words,
            2,
        ))
    };
    let (slots, affixes) = (slot(flat.slots), slot(0));

    let is_optimised = surroundings.tier == Tier::Optimised;
    let is_index = if is_optimised { placement::indices(flat) } else { SecondaryMap::new() };
    let providers =
        if is_optimised { placement::state_providers(flat) } else { SecondaryMap::new() };
    let mut provided: FxHashMap<BlockId, Option<Value>> =
        providers.values().flatten().map(|&block| (block, None)).collect();
    let mut assignments = SecondaryMap::<Var, u32>::new();
    let mut entries = SecondaryMap::<BlockId, u32>::new();
    let mut starts_cycle = SecondaryMap::<BlockId, bool>::new();
    flat.parameters.iter().for_each(|&var| assignments[var] += 1);
    for (at, block) in &flat.blocks {
        block.assigns(|var| assignments[var] += 1);
        for to in block.exit.successors() {
            entries[to] += 1;
            starts_cycle[to] |= to <= at;
        }
    }
    let mirrored = if is_optimised { SecondaryMap::new() } else { slots::mirrored_slots(flat) };
    let bind = |var: Var| match assignments[var] {
        0 | 1 => mirrored[var].map_or(Binding::Once(None), Binding::Slot),
        _ => Binding::Variable(builder.declare_var(if is_index[var] { I64 } else { I32 })),
    };
    let join =
        |(at, block): (BlockId, &Block)| (is_optimised && entries[at] > 1).then_some(block.cold);
    let mut emitter = Emitter {
        bindings: (0..flat.vars).map(Var::from_u32).map(bind).collect(),
        blocks: flat.blocks.iter().map(|_| builder.create_block()).collect(),
        joins: flat.blocks.iter().map(join).collect(),
        is_index,
        types: &flat.types,
        extended: FxHashMap::default(),
        builder,
        surroundings,
        native_convention: target.0.default_call_conv(),
        emitted: Emitted {
            calls: Vec::new(),
            faults: Vec::new(),
            slots,
            origins: surroundings.is_listed.then(Vec::new),
        },
        regions,
        state: None,
        window_next: None,
        countdown: None,
        checked: None,
        failed_check: None,
        slots: None,
        slots_at_hand: SmallVec::new(),
        counts: None,
        outer_slots: None,
        affixes,
        failing: None,
        signatures: Vec::new(),
        functions: Vec::new(),
    };
    emitter.declare_parameters(flat);
    let mut inherited = SecondaryMap::<BlockId, Option<(Val, usize, Value)>>::new();
    for (at, block) in &flat.blocks {
        let label = emitter.blocks[at];
        emitter.switch_to(label);
        if at == BlockId::ENTRY {
            emitter.receive(flat, label);
        } else if block.cold {
            emitter.builder.set_cold_block(label);
        }
        if !starts_cycle[at] {
            emitter.builder.seal_block(label);
        }
        emitter.take_parameters(flat, at);
        emitter.window_next = inherited[at];
        (emitter.checked, emitter.failed_check) = (None, None);
        emitter.state = providers[at].and_then(|provider| provided[&provider]);
        for (position, instr) in block.instrs.iter().enumerate() {
            emitter.note_origin(|| origin(flat, instr, block.instrs[..position].last()));
            emitter.instr(instr, block.cold);
        }
        provided.entry(at).and_modify(|state| *state = Some(emitter.state()));
        emitter.note_origin(|| block.span);
        for to in block.exit.successors().into_iter().filter(|&to| entries[to] == 1) {
            inherited[to] = emitter.window_next;
        }
        emitter.exit(at, block);
        emitter.note_origin(|| Span::NONE);
    }
    emitter.finish_failing();
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(target.0.frontend_config());
    emitter.emitted
}

/// The member that an instruction comes from, if that is known. A store has no result by which to
/// tell, so it goes with the instruction before it if that has worked out its value.
fn origin(flat: &Function, instr: &Instr, before: Option<&Instr>) -> Span {
    let mut span = Span::NONE;
    match instr {
        Instr::Check { site, .. } | Instr::CheckStack { site } => span = flat.sites[*site].span,
        Instr::Call(call) => span = flat.sites[call.site].span,
        Instr::RuntimeCall(call) => span = flat.sites[call.site].span,
        Instr::Set { from: Val::Var(value), .. } | Instr::Store { from: Val::Var(value), .. } => {
            before.inspect(|before| {
                before.assigns(|var| {
                    if var == *value {
                        span = flat.spans[var]
                    }
                })
            });
        }
        _ => instr.assigns(|var| span = flat.spans[var]),
    }
    span
}

fn rule_signature(is_loop: bool, arguments: usize, results: usize) -> ir::Signature {
    let parameters = if is_loop { vec![I64] } else { vec![I32; arguments] };
    signature(CallConv::Tail, &parameters, &vec![I32; results])
}

impl Emitter<'_> {
    fn receive(&mut self, flat: &Function, entry: ir::Block) {
        self.builder.append_block_params_for_function_params(entry);
        let values = self.builder.block_params(entry).to_vec();
        if self.surroundings.tier == Tier::Baseline && flat.slots > 0 {
            self.slots = Some(self.builder.ins().stack_addr(I64, self.emitted.slots, 0));
        }
        let mut instrs = flat.blocks.values().flat_map(|block| &block.instrs);
        if self.surroundings.tier == Tier::Baseline
            && instrs.any(|instr| matches!(instr, Instr::Count(_)))
        {
            self.counts = Some(self.symbol(Symbol::Counts));
        }
        self.outer_slots = values.get(flat.parameters.len()).copied();
        flat.parameters.iter().zip(values).for_each(|(&var, value)| self.assign(var, value));
    }

    fn note_origin(&mut self, origin: impl FnOnce() -> Span) {
        if let Some(origins) = &mut self.emitted.origins {
            origins.push((self.builder.func.dfg.num_insts(), origin()));
        }
    }

    fn value(&mut self, value: Val) -> Value {
        match value {
            Val::Const(word) => self.builder.ins().iconst(I32, i64::from(word as u32)),
            Val::Var(var) => match self.bindings[var] {
                Binding::Once(value) => value.expect("an only assignment dominates its uses"),
                Binding::Slot(slot) => self.read_slot(slot),
                Binding::Variable(variable) => {
                    let value = self.builder.use_var(variable);
                    if self.is_index(var) { self.reduce(value) } else { value }
                }
            },
        }
    }

    fn assign(&mut self, var: Var, value: Value) {
        match self.bindings[var] {
            Binding::Once(_) if self.is_index(var) => {
                let extended = self.extend(value);
                self.bindings[var] = Binding::Once(Some(self.reduce(extended)));
            }
            Binding::Once(_) => self.bindings[var] = Binding::Once(Some(value)),
            Binding::Slot(_) => unreachable!("its only assignment is left out"),
            Binding::Variable(variable) => {
                let value = if self.is_index(var) { self.extend(value) } else { value };
                self.builder.def_var(variable, value);
            }
        }
    }

    fn is_index(&self, var: Var) -> bool {
        self.is_index[var]
    }

    fn extend(&mut self, value: Value) -> Value {
        self.extended.get(&value).copied().unwrap_or_else(|| self.builder.ins().uextend(I64, value))
    }

    fn reduce(&mut self, extended: Value) -> Value {
        let value = self.builder.ins().ireduce(I32, extended);
        self.extended.insert(value, extended);
        value
    }

    fn wide_constant(&mut self, constant: u64) -> Value {
        self.builder.ins().iconst(I64, constant as i64)
    }

    /// Cranelift can use the pinned register only through a copy. One that lived long would take a
    /// register of its own, so a new one is made in each block and after each call.
    fn state(&mut self) -> Value {
        *self.state.get_or_insert_with(|| self.builder.ins().get_pinned_reg(I64))
    }

    fn new_block(&mut self, cold: bool) -> ir::Block {
        let block = self.builder.create_block();
        if cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    /// Goes on in a block whose only predecessor is finished.
    fn continue_in(&mut self, block: ir::Block) {
        self.switch_to(block);
        self.builder.seal_block(block);
    }

    fn switch_to(&mut self, block: ir::Block) {
        self.builder.switch_to_block(block);
        if self.surroundings.tier == Tier::Baseline {
            self.forget_registers();
        }
    }

    /// Values that are cheaper to fetch again than to keep any longer.
    fn forget_registers(&mut self) {
        self.state = None;
        self.slots_at_hand.clear();
    }
}
