//! The execution counts, and the records of variants.

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::memory::Pointer;
use super::{Emitter, names};
use crate::flat::{Counter, VariantId};
use crate::jit::record::Record;
use crate::jit::symbol::{Callback, Symbol};

impl Emitter<'_> {
    /// Each use gets an import of its own. Cranelift would merge equal ones, and then keep the
    /// address in a register across calls.
    pub(super) fn symbol(&mut self, symbol: Symbol) -> Value {
        let data = names::import_data(self.builder.func, symbol);
        self.builder.ins().symbol_value(I64, data)
    }

    pub(super) fn record(&mut self, variant: VariantId, offset: i32) -> Pointer {
        Pointer { flags: self.regions.other, base: self.symbol(Symbol::Record(variant)), offset }
    }

    pub(super) fn countdown(&mut self, variant: VariantId) -> Pointer {
        let known = self.countdown.filter(|known| known.0 == variant).map(|known| known.1);
        let at = known.unwrap_or_else(|| self.record(variant, Record::COUNTDOWN));
        // It is read, and then written.
        self.countdown = known.is_none().then_some((variant, at));
        at
    }

    pub(super) fn allowance(&mut self, variant: VariantId) -> Pointer {
        self.record(variant, Record::ALLOWANCE)
    }

    pub(super) fn count(&mut self, counter: Counter) {
        let base = self.counts.unwrap_or_else(|| self.symbol(Symbol::Counts));
        let at = Pointer { flags: self.regions.other, base, offset: 4 * counter.as_u32() as i32 };
        let count = self.load(I32, at);
        let count = self.builder.ins().iadd_imm_u(count, 1);
        self.store(count, at);
    }

    pub(super) fn promote(&mut self, variant: VariantId) -> Value {
        let arguments = [self.state(), self.symbol(Symbol::Record(variant))];
        self.call_rust(Callback::Promote, &arguments)
    }
}
