//! Gives objects their addresses, through a module of `cranelift-jit`.
//!
//! Functions of Rust and the counts are imports of the module, and records are its writable data.
//! Each batch of functions is one read-only object, whose relocations the module resolves. It is not
//! defined as a function, because `cranelift-jit` would then read `perf`'s variable from the
//! environment of any host, and panic if it could not open the map file.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use aleph_rt::{Fault, Leaf, Word};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{DataDescription, DataId, Linkage, Module, ModuleError, ModuleRelocTarget};
use rustc_hash::FxHashMap;

use super::codegen::{Target, failure};
use super::memory::CodeMemory;
use super::object::{self, Object, Role};
use super::record::Record;
use super::symbol::{Callback, Relocation, Symbol, Trampoline};
use crate::flat::{Counts, Routine, VariantId};

const RECORDS_IN_A_CHUNK: usize = 128;
const COUNTS: &str = "counts";
/// Followed by its number: the two dialects have routines of the same name.
const ROUTINE: &str = "routine ";

/// A place within an object of the module.
#[derive(Clone, Copy)]
struct Location {
    object: DataId,
    offset: usize,
    address: usize,
}

impl Location {
    fn after(self, bytes: usize) -> Self {
        Self { offset: self.offset + bytes, address: self.address + bytes, ..self }
    }
}

/// Functions that become one object of the module.
struct Batch {
    id: DataId,
    description: DataDescription,
    /// By function.
    offsets: Vec<usize>,
    /// By [`Trampoline`]: the object in which it lies, this or an earlier one, and its offset.
    trampolines: [Option<(DataId, usize)>; Trampoline::ALL.len()],
}

pub struct Linker {
    /// Its memory is freed when it is dropped.
    module: JITModule,
    /// Tells the module's memory that no other thread can be running its code.
    is_alone: Arc<AtomicBool>,
    /// Only keeps the counts alive, as code writes to them.
    _counts: Counts,
    record_chunks: Vec<Location>,
    first_countdown: Word,
    /// By [`Trampoline`].
    trampolines: [Option<Location>; Trampoline::ALL.len()],
}

fn refusal(error: ModuleError) -> Fault {
    match error {
        ModuleError::Allocation { err } => {
            Fault::System { what: "executable memory", cause: err.to_string() }
        }
        other => failure(other),
    }
}

impl Linker {
    pub fn new(
        target: &Target,
        callback_address: fn(Callback) -> *const u8,
        counts: Counts,
        first_countdown: Word,
    ) -> Self {
        let is_alone = Arc::<AtomicBool>::default();
        let mut builder =
            JITBuilder::with_isa(target.isa(), cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(CodeMemory::new(is_alone.clone())));
        builder
            .symbols(Callback::ALL.map(|callback| (callback.name(), callback_address(callback))));
        builder.symbol(COUNTS, counts.as_ptr().cast());
        builder.symbol_lookup_fn(Box::new(|name| match name.strip_prefix(ROUTINE) {
            Some(number) => Some(Routine(number.parse().ok()?).service() as *const u8),
            None => Leaf::ALL.iter().find(|leaf| leaf.name() == name).map(|leaf| leaf.address()),
        }));
        Self {
            _counts: counts,
            module: JITModule::new(builder),
            is_alone,
            record_chunks: Vec::new(),
            first_countdown,
            trampolines: Default::default(),
        }
    }

    pub fn trampoline(&self, trampoline: Trampoline) -> Option<usize> {
        self.trampolines[trampoline as usize].map(|location| location.address)
    }

    /// Nothing if no code that has been linked is the variant's, or refers to it.
    pub fn record(&self, variant: VariantId) -> Option<&Record> {
        let address = self.locate_record(variant)?.address;
        // SAFETY: `add_records` has written a record there, which lives as long as the module. All
        // that changes in it is atomic.
        Some(unsafe { &*(address as *const Record) })
    }

    fn locate_record(&self, variant: VariantId) -> Option<Location> {
        let number = variant.as_u32() as usize;
        let chunk = self.record_chunks.get(number / RECORDS_IN_A_CHUNK)?;
        Some(chunk.after(number % RECORDS_IN_A_CHUNK * size_of::<Record>()))
    }

    /// Makes the objects executable, and gives their addresses. Each trampoline that they need must
    /// be among them, or linked already. With `is_alone`, no other thread runs any code of this
    /// linker until the call returns.
    pub fn link(&mut self, objects: &[Object], is_alone: bool) -> Result<Vec<usize>, Fault> {
        let mut batch = self.lay_out(objects)?;
        let mut imports = FxHashMap::default();
        for (object, &start) in objects.iter().zip(&batch.offsets) {
            for Relocation { offset, symbol } in object::relocations(&object.relocations) {
                let (import, addend) = match imports.entry(symbol) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        let (target, addend) = self.resolve(symbol, &batch.trampolines)?;
                        let import =
                            self.module.declare_data_in_data(target, &mut batch.description);
                        *new.insert((import, addend as i64))
                    }
                };
                batch.description.write_data_addr(start as u32 + offset, import, addend);
            }
        }
        let start = self.copy_in(objects, &batch, is_alone)?;
        self.complete(objects, batch, start)
    }

    /// Like [`link`](Self::link), before any code runs, for all the code of a program. The module
    /// is asked once for each symbol: it would look up a name for each of the many relocations.
    pub fn link_stored(&mut self, objects: &[Object]) -> Result<Vec<usize>, Fault> {
        let batch = self.lay_out(objects)?;
        let start = self.copy_in(objects, &batch, true)?;
        let mut addresses = FxHashMap::default();
        for (object, &offset) in objects.iter().zip(&batch.offsets) {
            let to = start.after(offset).address as *mut u8;
            // SAFETY: the object has just been copied there, and is writable until it is sealed.
            let code = unsafe { std::slice::from_raw_parts_mut(to, object.code.len()) };
            for Relocation { offset, symbol } in object::relocations(&object.relocations) {
                let address = match symbol {
                    Symbol::Record(variant) => self.add_records(variant)?.address,
                    _ => match addresses.entry(symbol) {
                        Entry::Occupied(known) => *known.get(),
                        Entry::Vacant(new) => {
                            let (target, addend) = self.resolve(symbol, &batch.trampolines)?;
                            *new.insert(self.address_of(target) + addend)
                        }
                    },
                };
                code[offset as usize..][..size_of::<usize>()]
                    .copy_from_slice(&address.to_ne_bytes());
            }
        }
        self.complete(objects, batch, start)
    }

    fn lay_out(&mut self, objects: &[Object]) -> Result<Batch, Fault> {
        let mut end = 0_usize;
        let offsets = Vec::from_iter(objects.iter().map(|object| {
            let start = end.next_multiple_of(object.role.alignment());
            end = start + object.code.len();
            start
        }));
        u32::try_from(end).map_err(|_| failure("the program has too much code"))?;
        let id = self.module.declare_anonymous_data(false, false).map_err(refusal)?;
        let mut trampolines = self.trampolines.map(|known| known.map(|at| (at.object, at.offset)));
        for (object, &offset) in objects.iter().zip(&offsets) {
            match object.role {
                Role::Trampoline(trampoline) => {
                    trampolines[trampoline as usize] = Some((id, offset))
                }
                Role::Variant { variant, .. } => _ = self.add_records(variant)?,
            }
        }
        let mut description = DataDescription::new();
        description.define_zeroinit(end);
        description.set_align(
            objects.iter().map(|object| object.role.alignment()).fold(1, usize::max) as u64,
        );
        Ok(Batch { id, description, offsets, trampolines })
    }

    fn copy_in(
        &mut self,
        objects: &[Object],
        batch: &Batch,
        is_alone: bool,
    ) -> Result<Location, Fault> {
        self.is_alone.store(is_alone, Ordering::Relaxed);
        let start = self.define(batch.id, &batch.description)?;
        for (object, &offset) in objects.iter().zip(&batch.offsets) {
            let to = start.after(offset).address as *mut u8;
            // SAFETY: the batch has room for each object at its offset, and is writable until sealed.
            unsafe { to.copy_from_nonoverlapping(object.code.as_ptr(), object.code.len()) };
        }
        Ok(start)
    }

    fn complete(
        &mut self,
        objects: &[Object],
        batch: Batch,
        start: Location,
    ) -> Result<Vec<usize>, Fault> {
        self.seal()?;
        for (object, &offset) in objects.iter().zip(&batch.offsets) {
            if let Role::Trampoline(trampoline) = object.role {
                self.add_trampoline(trampoline, start.after(offset));
            }
        }
        Ok(batch.offsets.into_iter().map(|offset| start.address + offset).collect())
    }

    /// The object of the module in which a symbol lies, and its offset there.
    fn resolve(
        &mut self,
        symbol: Symbol,
        trampolines: &[Option<(DataId, usize)>],
    ) -> Result<(DataId, usize), Fault> {
        let mut import = |name: &str| {
            let import = self.module.declare_data(name, Linkage::Import, true, false);
            import.map(|import| (import, 0)).map_err(refusal)
        };
        match symbol {
            Symbol::Callback(callback) => import(callback.name()),
            Symbol::Leaf(leaf) => import(leaf.name()),
            Symbol::Routine(routine) => import(&format!("{ROUTINE}{}", routine.0)),
            Symbol::Counts => import(COUNTS),
            Symbol::Trampoline(trampoline) => {
                trampolines[trampoline as usize].ok_or_else(|| failure("a trampoline is missing"))
            }
            Symbol::Record(variant) => {
                self.add_records(variant).map(|record| (record.object, record.offset))
            }
        }
    }

    /// Resolves the relocations of all that has been written, and makes it executable. After a
    /// failure no code may run until this has succeeded.
    pub fn seal(&mut self) -> Result<(), Fault> {
        self.module.finalize_definitions().map_err(refusal)
    }

    fn define(&mut self, object: DataId, description: &DataDescription) -> Result<Location, Fault> {
        self.module.define_data(object, description).map_err(refusal)?;
        Ok(Location { object, offset: 0, address: self.address_of(object) })
    }

    fn address_of(&self, object: DataId) -> usize {
        self.module.get_address(&ModuleRelocTarget::from(object)) as usize
    }

    fn add_trampoline(&mut self, trampoline: Trampoline, location: Location) {
        self.trampolines[trampoline as usize] = Some(location);
        if trampoline == Trampoline::Stub {
            let records = (0..).map_while(|number| self.record(VariantId::from_u32(number)));
            records
                .filter(|record| record.entry() == 0)
                .for_each(|record| record.set_entry(location.address));
        }
    }

    /// Makes sure that there are records up to that of the variant, and gives its place.
    fn add_records(&mut self, variant: VariantId) -> Result<Location, Fault> {
        loop {
            if let Some(location) = self.locate_record(variant) {
                return Ok(location);
            }
            let mut description = DataDescription::new();
            description.define_zeroinit(RECORDS_IN_A_CHUNK * size_of::<Record>());
            description.set_align(align_of::<Record>() as u64);
            let object = self.module.declare_anonymous_data(true, false).map_err(refusal)?;
            let chunk = self.define(object, &description)?;
            let stub = self.trampoline(Trampoline::Stub).unwrap_or(0);
            let first = self.record_chunks.len() * RECORDS_IN_A_CHUNK;
            for at in 0..RECORDS_IN_A_CHUNK {
                let record = Record::new(
                    VariantId::from_u32((first + at) as u32),
                    stub,
                    self.first_countdown,
                );
                // SAFETY: the chunk is writable and aligned, has room for so many, and is new.
                unsafe { (chunk.address as *mut Record).add(at).write(record) };
            }
            self.record_chunks.push(chunk);
        }
    }
}
