//! The code that can run: which function each variant has, and which lies at an address.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;

use aleph_rt::{Fault, Word};
use bytes::Bytes;
use cranelift_entity::SecondaryMap;

use super::linker::Linker;
use super::object::{self, CallSite, FunctionId, Kind, Object, Role, TraceTable};
use super::record::Record;
use super::symbol::Trampoline;
use crate::flat::{Settings, VariantId};

pub struct Function {
    id: FunctionId,
    pub role: Role,
    pub code: Range<usize>,
    relocations: Bytes,
    encoded_table: Bytes,
    table: OnceCell<Box<TraceTable>>,
}

impl Function {
    fn table(&self) -> &TraceTable {
        self.table.get_or_init(|| object::decode(&self.encoded_table))
    }
}

/// Positions among the functions.
#[derive(Clone, Copy, Default)]
struct Versions {
    baseline: Option<usize>,
    optimised: Option<(usize, Kind)>,
    /// The optimised code that was discarded last.
    discarded: Option<usize>,
}

pub struct Installed {
    linker: Linker,
    settings: Settings,
    /// Code that has been replaced stays, since a pending rule may still return to it.
    functions: Vec<Function>,
    by_id: SecondaryMap<FunctionId, usize>,
    by_address: BTreeMap<usize, usize>,
    by_variant: SecondaryMap<VariantId, Versions>,
    /// The runs in progress.
    runs: usize,
}

impl Installed {
    pub fn new(linker: Linker, settings: Settings) -> Self {
        let (functions, by_id, by_address, by_variant) = Default::default();
        Self { linker, settings, functions, by_id, by_address, by_variant, runs: 0 }
    }

    pub fn begin_run(&mut self) -> Result<(), Fault> {
        self.linker.seal()?;
        self.runs += 1;
        Ok(())
    }

    pub fn end_run(&mut self) {
        self.runs -= 1;
    }

    /// Links the objects, sends calls to them, and gives what they have become. `waiting_runs` are
    /// those that are known to wait for this call.
    pub fn install(
        &mut self,
        objects: &[Object],
        waiting_runs: usize,
    ) -> Result<&[Function], Fault> {
        let addresses = self.linker.link(objects, self.runs <= waiting_runs)?;
        Ok(self.add(objects, addresses, Bytes::copy_from_slice))
    }

    /// Like [`install`](Self::install), before any run, for objects that were read from `snapshot`.
    pub fn restore(&mut self, objects: &[Object], snapshot: &Bytes) -> Result<&[Function], Fault> {
        let addresses = self.linker.link_stored(objects)?;
        Ok(self.add(objects, addresses, |part| snapshot.slice_ref(part)))
    }

    fn add(
        &mut self,
        objects: &[Object],
        addresses: Vec<usize>,
        keep: impl Fn(&[u8]) -> Bytes,
    ) -> &[Function] {
        let first = self.functions.len();
        self.functions.reserve(objects.len());
        for (object, address) in objects.iter().zip(addresses) {
            let position = self.functions.len();
            let (relocations, encoded_table) = (keep(&object.relocations), keep(&object.table));
            let (id, role, code) = (object.id, object.role, address..address + object.code.len());
            let table = OnceCell::new();
            self.functions.push(Function { id, role, code, relocations, encoded_table, table });
            if let Role::Variant { variant, kind, .. } = role {
                self.by_id[id] = position;
                self.by_address.insert(address, position);
                self.activate(variant, kind, position);
            }
        }
        &self.functions[first..]
    }

    /// Sends a variant's calls to a function, unless another thread has been quicker.
    fn activate(&mut self, variant: VariantId, kind: Kind, position: usize) {
        let is_better = self.kind(variant) < Some(kind);
        if kind == Kind::Baseline {
            self.by_variant[variant].baseline.get_or_insert(position);
        } else if is_better {
            self.by_variant[variant].optimised = Some((position, kind));
        }
        let record = self.record(variant);
        if is_better {
            record.set_entry(self.functions[position].code.start);
        }
        if is_better && kind != Kind::Baseline {
            record.set_allowance(self.settings.allowance());
            record.set_optimised();
        }
    }

    /// Sends a variant back to baseline code, which is to report after so many calls or iterations.
    pub fn discard(&mut self, variant: VariantId, countdown: Word) {
        let Some((position, _)) = self.by_variant[variant].optimised.take() else { return };
        self.by_variant[variant].discarded = Some(position);
        let record = self.record(variant);
        record.set_unoptimised(countdown);
        // Another thread may be about to enter a loop, which has no other code.
        if !matches!(self.functions[position].role, Role::Variant { is_loop: true, .. }) {
            let stub = self.trampoline(Trampoline::Stub);
            record.set_entry(self.code(variant).or(stub).unwrap_or(0));
        }
    }

    /// Lets discarded code run again while its successor is made: it is still quicker than baseline
    /// code. It does not count as the variant's code.
    pub fn use_discarded(&self, variant: VariantId) {
        if let Versions { optimised: None, discarded: Some(position), .. } =
            self.by_variant[variant]
        {
            self.record(variant).set_entry(self.functions[position].code.start);
            self.record(variant).set_optimised();
        }
    }

    /// That of the variant's code.
    pub fn kind(&self, variant: VariantId) -> Option<Kind> {
        let Versions { baseline, optimised, .. } = self.by_variant[variant];
        optimised.map(|(_, kind)| kind).or(baseline.map(|_| Kind::Baseline))
    }

    pub fn bytes(&self) -> usize {
        let bytes = |it: &Function| it.code.len() + it.relocations.len() + it.encoded_table.len();
        self.functions.iter().map(bytes).sum()
    }

    /// The records of the variants that have no optimised code.
    pub fn unoptimised(&self) -> impl Iterator<Item = &Record> {
        let records = (0..).map_while(|number| self.linker.record(VariantId::from_u32(number)));
        records.filter(|record| self.kind(record.variant) <= Some(Kind::Baseline))
    }

    /// The address of the variant's code.
    pub fn code(&self, variant: VariantId) -> Option<usize> {
        self.current(variant).map(|position| self.functions[position].code.start)
    }

    fn current(&self, variant: VariantId) -> Option<usize> {
        let Versions { baseline, optimised, .. } = self.by_variant[variant];
        optimised.map(|(position, _)| position).or(baseline)
    }

    pub fn is_current(&self, id: FunctionId) -> bool {
        let position = self.by_id[id];
        matches!(self.functions[position].role, Role::Variant { variant, .. } if self.current(variant) == Some(position))
    }

    /// Installed code must be the variant's, or refer to it.
    pub fn record(&self, variant: VariantId) -> &Record {
        self.linker.record(variant).expect("the linker has made the record")
    }

    pub fn trampoline(&self, trampoline: Trampoline) -> Option<usize> {
        self.linker.trampoline(trampoline)
    }

    pub fn role(&self, id: FunctionId) -> Role {
        self.functions[self.by_id[id]].role
    }

    pub fn table(&self, id: FunctionId) -> &TraceTable {
        self.functions[self.by_id[id]].table()
    }

    /// The call that returns to this address; none if it lies in no rule.
    pub fn call_before(&self, address: usize) -> Option<(&TraceTable, &CallSite)> {
        let (start, &position) = self.by_address.range(..address).next_back()?;
        let table = self.functions[position].table();
        let offset = u32::try_from(address - start).ok()?;
        let call = table.calls.get(table.calls.partition_point(|call| call.end < offset))?;
        (call.start < offset).then_some((table, call))
    }

    /// The trampolines and the code that calls go to, as objects again. Baseline code is left out
    /// where it has been replaced: it is seldom needed again, and can be made anew.
    pub fn objects<'a>(&'a self) -> Vec<Object<'a>> {
        let is_needed = |function: &&Function| {
            matches!(function.role, Role::Trampoline(_)) || self.is_current(function.id)
        };
        let object = |function: &'a Function| {
            let Range { start, end } = function.code;
            // SAFETY: installed code is readable and unchanged for as long as the linker lives.
            let mut code =
                unsafe { std::slice::from_raw_parts(start as *const u8, end - start) }.to_vec();
            for relocation in object::relocations(&function.relocations) {
                code[relocation.offset as usize..][..size_of::<usize>()].fill(0);
            }
            Object {
                id: function.id,
                role: function.role,
                code: code.into(),
                relocations: Cow::Borrowed(&function.relocations),
                table: Cow::Borrowed(&function.encoded_table),
            }
        };
        self.functions.iter().filter(is_needed).map(object).collect()
    }
}
