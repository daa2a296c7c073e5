//! Calls of other rules, and requests to Rust.

use aleph_rt::Leaf;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, SourceLoc, Value};

use super::memory::Pointer;
use super::trampoline::{preserving_signature, signature};
use super::{Emitter, names, rule_signature};
use crate::flat::{Address, Affixes, Call, MAX_DETAILS, Memory, Request, RuntimeCall};
use crate::jit::header::header_offset;
use crate::jit::object::Place;
use crate::jit::record::Record;
use crate::jit::symbol::{Callback, REOPTIMISE, Symbol, Trampoline};

/// What a signature depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callee {
    Rule {
        is_loop: bool,
        arguments: usize,
        results: usize,
    },
    /// A function that takes so many addresses.
    Rust(usize),
    /// A leaf function that takes the state and so many words.
    Leaf(usize),
    FunctionOfReals,
    PreservingTrampoline,
}

impl Emitter<'_> {
    fn signature_of(&mut self, callee: Callee) -> ir::SigRef {
        if let Some(&(_, known)) = self.signatures.iter().find(|known| known.0 == callee) {
            return known;
        }
        let imported = self.builder.import_signature(match callee {
            Callee::Rule { is_loop, arguments, results } => {
                rule_signature(is_loop, arguments, results)
            }
            Callee::Rust(arguments) => {
                signature(self.native_convention, &vec![I64; arguments], &[I32])
            }
            Callee::Leaf(words) => {
                signature(self.native_convention, &[vec![I64], vec![I32; words]].concat(), &[I32])
            }
            Callee::FunctionOfReals => signature(self.native_convention, &[F64; 2], &[F64]),
            Callee::PreservingTrampoline => preserving_signature(),
        });
        self.signatures.push((callee, imported));
        imported
    }

    fn call_symbol(
        &mut self,
        callee: Callee,
        symbol: Symbol,
        arguments: &[Value],
    ) -> Option<Value> {
        let function = self.functions.iter().find(|known| known.0 == symbol).map(|known| known.1);
        let function = function.unwrap_or_else(|| {
            let signature = self.signature_of(callee);
            let function = names::import_function(self.builder.func, Some(symbol), signature);
            self.functions.push((symbol, function));
            function
        });
        let made = self.builder.ins().call(function, arguments);
        self.forget_registers();
        self.builder.inst_results(made).first().copied()
    }

    pub(super) fn call_rust(&mut self, callback: Callback, arguments: &[Value]) -> Value {
        let answer =
            self.call_symbol(Callee::Rust(arguments.len()), Symbol::Callback(callback), arguments);
        answer.expect("the signature has a result")
    }

    pub(super) fn call_function_of_reals(&mut self, leaf: Leaf, operands: [Value; 2]) -> Value {
        self.window_next = None;
        let result = self.call_symbol(Callee::FunctionOfReals, Symbol::Leaf(leaf), &operands);
        result.expect("the signature has a result")
    }

    pub(super) fn call(&mut self, call: &Call) {
        let (is_loop, results) = (call.is_loop, call.results.len());
        let signature =
            self.signature_of(Callee::Rule { is_loop, arguments: call.arguments.len(), results });
        let mut arguments: Vec<Value> =
            call.arguments.iter().map(|&value| self.value(value)).collect();
        if is_loop {
            arguments.push(self.builder.ins().stack_addr(I64, self.emitted.slots, 0));
        }
        let code = (self.surroundings.final_code_of != Some(call.callee)).then(|| {
            let entry = self.record(call.callee, Record::ENTRY);
            self.load(I64, Pointer { flags: MemFlagsData::trusted(), ..entry })
        });
        self.builder.set_srcloc(SourceLoc::new(self.emitted.calls.len() as u32));
        self.emitted.calls.push((call.site, call.callee));
        let made = match code {
            Some(address) => self.builder.ins().call_indirect(signature, address, &arguments),
            None => {
                let itself = names::import_function(self.builder.func, None, signature);
                self.builder.ins().call(itself, &arguments)
            }
        };
        self.builder.set_srcloc(SourceLoc::default());
        self.forget_registers();
        for (at, &result) in call.results.iter().enumerate() {
            self.assign(result, self.builder.inst_results(made)[at]);
        }
    }

    fn call_leaf(&mut self, leaf: Leaf, call: &RuntimeCall) {
        let Affixes::Listed(affixes) = &call.affixes else {
            unreachable!("a leaf has listed affixes")
        };
        let mut arguments = vec![self.state()];
        arguments.extend(affixes.iter().map(|&(value, _)| self.value(value)));
        let result = self.call_symbol(Callee::Leaf(affixes.len()), Symbol::Leaf(leaf), &arguments);
        call.success.zip(result).into_iter().for_each(|(to, result)| self.assign(to, result));
    }

    pub(super) fn runtime_call(&mut self, call: &RuntimeCall) {
        let (callback, subject) = match call.request {
            Request::Service(routine) => (Callback::Serve, self.symbol(Symbol::Routine(routine))),
            Request::Leaf(leaf) => return self.call_leaf(leaf, call),
            Request::External(rule) => {
                (Callback::External, self.wide_constant(rule.index() as u64))
            }
            Request::Backtrack => (Callback::Backtrack, self.wide_constant(0)),
            Request::Reoptimise => (Callback::SlowPath, self.wide_constant(REOPTIMISE as u64)),
        };
        let place = Place::new(self.surroundings.function, call.site.as_u32());
        let place = self.wide_constant(place.0);
        let (words, count) = match call.affixes {
            Affixes::Listed(ref affixes) => {
                let first = self.room_for_affixes(call.rare, affixes.len());
                for (offset, &(value, _)) in (first.offset..).step_by(4).zip(affixes) {
                    let value = self.value(value);
                    self.store(value, Pointer { offset, ..first });
                }
                (first.base, self.wide_constant(affixes.len() as u64))
            }
            Affixes::Scratch { start, count } => {
                let first = self.word(Address { memory: Memory::Scratch, index: start, offset: 0 });
                let count = self.value(count);
                (
                    self.builder.ins().iadd_imm_s(first.base, i64::from(first.offset)),
                    self.extend(count),
                )
            }
        };
        let answer = if call.rare {
            let trampoline = Symbol::Trampoline(Trampoline::Preserving);
            self.call_symbol(Callee::PreservingTrampoline, trampoline, &[place, subject, count])
        } else {
            let (state, frame) = (self.state(), self.builder.ins().get_frame_pointer(I64));
            Some(self.call_rust(callback, &[state, place, frame, subject, words, count]))
        };
        if let Some(success) = call.success {
            let answer = answer.unwrap_or_else(|| {
                let at = self.header(header_offset!(answer));
                self.load(I32, at)
            });
            self.assign(success, answer);
        }
        if let Affixes::Listed(affixes) = &call.affixes {
            for (at, result) in (0..).zip(affixes).filter_map(|(at, affix)| Some((at, affix.1?))) {
                let first = self.room_for_affixes(call.rare, affixes.len());
                let value = self.load(I32, Pointer { offset: first.offset + 4 * at, ..first });
                self.assign(result, value);
            }
        }
    }

    fn room_for_affixes(&mut self, is_rare: bool, count: usize) -> Pointer {
        if is_rare {
            assert!(count <= MAX_DETAILS, "the affixes of a rare request fit into the header");
            return self.header(header_offset!(details));
        }
        let size = &mut self.builder.func.sized_stack_slots[self.affixes].size;
        *size = (*size).max(4 * count.max(1) as u32);
        Pointer {
            flags: self.regions.other,
            base: self.builder.ins().stack_addr(I64, self.affixes, 0),
            offset: 0,
        }
    }
}
