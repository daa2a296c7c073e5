//! The machine addresses of cells and words, and the loads and stores that reach them.

use std::mem::offset_of;

use aleph_rt::layout::{FileWindow, ListRecord};
use cranelift_codegen::ir::types::{F64, F64X2, I32, I64};
use cranelift_codegen::ir::{self, AliasRegionData, InstBuilder, MemFlagsData, Value};

use super::Emitter;
use super::parameters::machine_type;
use crate::flat::{Address, Cell, Field, Memory, Type, Val, Var};
use crate::jit::header::header_offset;

/// The kinds of memory, by which listings of Cranelift's IR label each load and store.
pub struct Regions {
    words: MemFlagsData,
    variables: MemFlagsData,
    limits: MemFlagsData,
    pub files: MemFlagsData,
    pub other: MemFlagsData,
}

impl Regions {
    pub fn new(function: &mut ir::Function) -> Self {
        let mut region = |user_id, name: &'static str| {
            let region = function
                .dfg
                .alias_regions
                .insert(AliasRegionData { user_id, description: name.into() });
            MemFlagsData::trusted().with_alias_region(Some(region))
        };
        Self {
            words: region(0, "words"),
            variables: region(1, "variables"),
            limits: region(2, "limits"),
            files: region(3, "files"),
            other: region(4, "other"),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Pointer {
    pub flags: MemFlagsData,
    pub base: Value,
    pub offset: i32,
}

impl Pointer {
    /// What is wider than a word is still aligned only as a word is.
    fn for_type(self, kind: Type) -> Self {
        let unaligned =
            MemFlagsData::new().with_notrap().with_alias_region(self.flags.alias_region());
        if kind == Type::Word { self } else { Self { flags: unaligned, ..self } }
    }
}

impl Emitter<'_> {
    pub(super) fn load(&mut self, kind: ir::Type, at: Pointer) -> Value {
        self.builder.ins().load(kind, at.flags, at.base, at.offset)
    }

    /// Loads what a variable is to hold.
    pub(super) fn load_for(&mut self, var: Var, at: Pointer) -> Value {
        if self.is_index(var) {
            let extended = self.builder.ins().uload32(at.flags, at.base, at.offset);
            return self.reduce(extended);
        }
        let kind = self.types[var];
        if kind == Type::Real {
            return self.load_real(at.for_type(kind));
        }
        let value = self.load(machine_type(kind), at.for_type(kind));
        if kind == Type::RealVector { self.swap_halves(value) } else { value }
    }

    /// Stores a word, a real or a vector in a list.
    pub(super) fn store_typed(&mut self, value: Value, at: Pointer) {
        let (value, kind) = match self.builder.func.dfg.value_type(value) {
            I32 => (value, Type::Word),
            F64 => (self.stored_form(value), Type::Real),
            F64X2 => (self.swap_halves(value), Type::RealVector),
            _ => (value, Type::Vector),
        };
        self.store(value, at.for_type(kind));
    }

    pub(super) fn store(&mut self, value: Value, at: Pointer) {
        self.builder.ins().store(at.flags, value, at.base, at.offset);
    }

    pub(super) fn header(&mut self, offset: i32) -> Pointer {
        Pointer { flags: self.regions.other, base: self.state(), offset }
    }

    pub(super) fn cell(&mut self, cell: Cell) -> Pointer {
        let (layout, flags) = (self.surroundings.layout, self.regions.other);
        match cell {
            Cell::Variable(index) => {
                let offset = layout.variable(index as usize) as i32;
                Pointer { flags: self.regions.variables, base: self.state(), offset }
            }
            Cell::List(list, field) => {
                let field = match field {
                    Field::Length => offset_of!(ListRecord, length),
                    Field::Capacity => offset_of!(ListRecord, capacity),
                    Field::First => offset_of!(ListRecord, first),
                    Field::Calibre => offset_of!(ListRecord, calibre),
                    Field::Start => offset_of!(ListRecord, start),
                    Field::Last => offset_of!(ListRecord, last),
                };
                let first = Pointer {
                    flags: self.regions.limits,
                    ..self.header((layout.list(0) + field) as i32)
                };
                self.indexed(first, list, size_of::<ListRecord>())
            }
            Cell::Slot(slot) => {
                let base = self
                    .slots
                    .unwrap_or_else(|| self.builder.ins().stack_addr(I64, self.emitted.slots, 0));
                Pointer { flags, base, offset: 4 * slot as i32 }
            }
            Cell::OuterSlot(slot) => {
                let base = self.outer_slots.expect("only a loop function has outer slots");
                Pointer { flags, base, offset: 4 * slot as i32 }
            }
            Cell::Countdown(variant) => self.countdown(variant),
            Cell::Allowance(variant) => self.allowance(variant),
            Cell::Fuel => self.header(header_offset!(fuel)),
            Cell::ScratchTop => self.header(header_offset!(scratch_top)),
            Cell::ScratchEnd => self.header(header_offset!(scratch_end)),
            Cell::DepthLimit => self.header(header_offset!(depth_limit)),
        }
    }

    pub(super) fn word(&mut self, address: Address) -> Pointer {
        let mut zero = match address.memory {
            Memory::Lists | Memory::List(_) => Pointer {
                flags: self.regions.words,
                ..self.header(self.surroundings.layout.words() as i32)
            },
            Memory::Scratch => {
                let at = self.header(header_offset!(scratch));
                Pointer { flags: self.regions.other, base: self.load(I64, at), offset: 0 }
            }
        };
        zero.offset += 4 * address.offset;
        self.indexed(zero, address.index, 4)
    }

    /// A field of a file's window.
    pub(super) fn window(&mut self, file: Val, field: usize) -> Pointer {
        let offset = (self.surroundings.layout.file(0) + field) as i32;
        let first = Pointer { flags: self.regions.files, ..self.header(offset) };
        self.indexed(first, file, size_of::<FileWindow>())
    }

    /// A word extended to 64 bits, without sign.
    pub(super) fn index(&mut self, index: Val) -> Value {
        if let Val::Const(index) = index {
            return self.wide_constant(u64::from(index as u32));
        }
        let index = self.value(index);
        self.extend(index)
    }

    /// `index` is unsigned.
    pub(super) fn indexed(&mut self, first: Pointer, index: Val, bytes: usize) -> Pointer {
        if let Val::Const(index) = index
            && let Ok(offset) =
                i32::try_from(i64::from(first.offset) + i64::from(index as u32) * bytes as i64)
        {
            return Pointer { offset, ..first };
        }
        let index = self.index(index);
        let distance = match bytes {
            1 => index,
            _ if bytes.is_power_of_two() => {
                self.builder.ins().ishl_imm_u(index, i64::from(bytes.ilog2()))
            }
            _ => self.builder.ins().imul_imm_u(index, bytes as i64),
        };
        Pointer { base: self.builder.ins().iadd(first.base, distance), ..first }
    }
}
