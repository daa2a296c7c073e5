//! Translates the ALICE of a variant to one flat function.
//!
//! A [`Builder`] walks the nodes of the rule (`body`) and appends instructions to a current block;
//! each file adds the methods for one kind of node or operand. A call of another rule is first left
//! as a gap. When all gaps are known, `inlining` fills the most rewarding ones with the callee's body,
//! which may leave further gaps, and `convention` turns the rest into real calls.
//!
//! Baseline code keeps formals and locals in its frame, counts what it does, and calls the runtime
//! for everything but simple arithmetic. Optimised code keeps them in variables, and has the common
//! case of many services inline (`shortcuts`, `strings`, `exact`, `reals`). The code is left naive:
//! removing what is redundant is the optimiser's work.

mod body;
mod calls;
mod characters;
mod classes;
mod convention;
mod counters;
mod exact;
mod homes;
mod inlining;
mod letters;
mod opening;
mod operands;
mod primitives;
mod printing;
mod rare_paths;
mod reals;
mod shortcuts;
mod strings;

use std::collections::BinaryHeap;

use crate::alice::Program;
use crate::alice::link::Linked;
use crate::flat::{
    Address, Affixes, Block, BlockId, Cell, Exit, Failure, Function, Instr, Op, Request,
    RuntimeCall, ScopeId, Site, SiteId, Test, Val, Var,
};
use crate::flat::{Routine, Tier, Translator, VariantId};
use crate::source::Span;
pub use convention::REGISTER_WORDS;
use inlining::{Budget, OpenCall};

pub fn build(translator: &mut Translator, variant: VariantId, tier: Tier) -> Function {
    let (program, linked) = (translator.program.clone(), translator.linked.clone());
    let size = translator.size(variant);
    let function = Function {
        linked: linked.clone(),
        tables_are_constant: !translator.settings.unchecked && !translator.effects.stores_unchecked,
        ..Function::default()
    };
    let mut builder = Builder {
        program: &program,
        linked: &linked,
        counting: tier == Tier::Baseline && translator.settings.hot_after.is_some(),
        translator,
        variant,
        optimising: tier == Tier::Optimised,
        function,
        current: BlockId::ENTRY,
        weight: 1.0,
        scope: ScopeId::OUTERMOST,
        span: Span::NONE,
        open_calls: BinaryHeap::new(),
        budget: Budget::new(size),
        peak: 1.0,
        loop_watch: None,
    };
    builder.new_block();
    match builder.translator.variant(variant).only_loop {
        None => builder.whole_rule(),
        Some(header) => builder.only_loop(header),
    }
    builder.close_calls();
    builder.finish_loop_watch();
    builder.function
}

struct Builder<'a> {
    translator: &'a mut Translator,
    program: &'a Program,
    linked: &'a Linked,
    variant: VariantId,
    optimising: bool,
    /// Whether the code keeps a profile.
    counting: bool,
    function: Function,
    /// The block being filled.
    current: BlockId,
    /// The weight, scope and span of what is being translated.
    weight: f32,
    scope: ScopeId,
    span: Span,
    /// Calls that are yet to be inlined or made, the most rewarding first.
    open_calls: BinaryHeap<OpenCall>,
    budget: Budget,
    /// The greatest weight so far.
    peak: f32,
    loop_watch: Option<rare_paths::LoopWatch>,
}

impl Builder<'_> {
    fn new_block(&mut self) -> BlockId {
        self.function.add_block(Block::new(Exit::Unreachable, self.weight))
    }

    fn new_cold_block(&mut self) -> BlockId {
        self.function.add_block(Block { cold: true, ..Block::new(Exit::Unreachable, 0.0) })
    }

    fn emit(&mut self, instr: Instr) {
        if !matches!(instr, Instr::Copy { .. }) {
            instr.assigns(|var| self.function.spans[var] = self.span);
        }
        self.function.blocks[self.current].instrs.push(instr);
    }

    fn end(&mut self, exit: Exit) {
        let block = &mut self.function.blocks[self.current];
        (block.exit, block.span) = (exit, self.span);
    }

    /// Ends the current block with a jump, and goes on in its target.
    fn enter(&mut self, block: BlockId) {
        self.end(Exit::Jump(block));
        self.current = block;
    }

    /// Goes on in a new block if the test holds.
    fn require(&mut self, test: Test, otherwise: BlockId, odds: f32) {
        let yes = self.new_block();
        self.end(Exit::Branch { test, yes, no: otherwise, odds });
        self.current = yes;
    }

    /// Does `rare` out of line unless the test holds.
    fn unless(&mut self, test: Test, rare: impl FnOnce(&mut Self)) {
        let (no, yes) = (self.new_cold_block(), self.new_block());
        self.end(Exit::Branch { test, yes, no, odds: 1.0 });
        self.current = no;
        rare(self);
        self.enter(yes);
    }

    fn define(&mut self, instr: impl FnOnce(Var) -> Instr) -> Var {
        let to = self.function.new_var();
        self.emit(instr(to));
        to
    }

    fn copy(&mut self, from: impl Into<Val>) -> Var {
        self.define(|to| Instr::Copy { to, from: from.into() })
    }

    fn compute(&mut self, left: impl Into<Val>, op: Op, right: impl Into<Val>) -> Val {
        let (left, right) = (left.into(), right.into());
        if let (Val::Const(left), Val::Const(right)) = (left, right)
            && let Some(result) = op.apply(left, right)
        {
            return result.into();
        }
        let to = self.function.new_var_of(op.result_type());
        self.emit(Instr::Compute { to, op, left, right });
        to.into()
    }

    /// Like an addition, but gives `value` itself back for 0.
    fn offset(&mut self, value: Val, by: impl Into<Val>) -> Val {
        match by.into() {
            Val::Const(0) => value,
            by => self.compute(value, Op::Add, by),
        }
    }

    fn select(&mut self, test: Test, yes: impl Into<Val>, no: impl Into<Val>) -> Val {
        self.define(|to| Instr::Select { to, test, yes: yes.into(), no: no.into() }).into()
    }

    fn get(&mut self, cell: Cell) -> Val {
        self.define(|to| Instr::Get { to, cell }).into()
    }

    fn set(&mut self, cell: Cell, from: impl Into<Val>) {
        self.emit(Instr::Set { cell, from: from.into() });
    }

    fn load(&mut self, address: Address) -> Val {
        self.define(|to| Instr::Load { to, address }).into()
    }

    fn site(&mut self, failure: Option<Failure>) -> SiteId {
        self.function.sites.push(Site { scope: self.scope, span: self.span, failure })
    }

    fn check(&mut self, test: Test, failure: Failure, details: &[Val]) {
        let site = self.site(Some(failure));
        self.emit(Instr::Check { test, site, details: details.into() });
    }

    /// Calls the runtime for its effect alone.
    fn call_runtime(&mut self, request: Request, values: &[Val], rare: bool) {
        let affixes = Affixes::Listed(values.iter().map(|&value| (value, None)).collect());
        let site = self.site(None);
        let call = RuntimeCall { request, affixes, success: None, rare, site };
        self.emit(Instr::RuntimeCall(Box::new(call)));
    }

    /// Calls a service that changes no word in use, and no cell but the capacity of a list.
    fn call_slow_path(&mut self, service: Routine, values: &[Val]) {
        self.call_runtime(Request::Service(service), values, self.optimising);
    }
}
