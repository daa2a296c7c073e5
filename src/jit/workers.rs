//! What the runs and the background compiler share: the compiler, the objects that it has finished,
//! and the installed code.
//!
//! Any thread compiles, but only a run installs. It takes all finished objects at once, when it
//! needs one of them. While it is the only run, nothing can be executing, so the new code can share
//! a page with older code although no page is ever writable and executable at once.

use std::sync::{Mutex, MutexGuard};

use aleph_rt::Fault;
use bytes::Bytes;

use super::codegen::Backend;
use super::compiler::{Compiler, lock};
use super::installed::{Function, Installed};
use super::linker::Linker;
use super::object::{self, Kind, Object, Role};
use super::perf;
use super::symbol::{Callback, Symbol, Trampoline};
use crate::flat::{self, Tier, VariantId};

pub struct Workers {
    pub compiler: Compiler,
    finished: Mutex<Vec<Object<'static>>>,
    installed: Mutex<Installed>,
    #[allow(clippy::vec_box, reason = "they are large, and move in and out")]
    idle_backends: Mutex<Vec<Box<Backend>>>,
}

/// Who asks for code to be installed.
#[derive(Clone, Copy)]
pub enum Caller {
    /// A run in progress, from one of its callbacks.
    Run,
    Outside,
}

impl Workers {
    pub fn new(compiler: Compiler, callbacks: fn(Callback) -> *const u8) -> Self {
        let (counts, options) = (compiler.counts.clone(), compiler.options);
        let linker =
            Linker::new(&compiler.baseline_target, callbacks, counts, compiler.first_countdown());
        let installed = Installed::new(linker, options.settings()).into();
        Self { compiler, installed, finished: Mutex::default(), idle_backends: Mutex::default() }
    }

    pub fn installed(&self) -> MutexGuard<'_, Installed> {
        lock(&self.installed)
    }

    fn with_backend<T>(&self, work: impl FnOnce(&mut Backend) -> T) -> T {
        let mut backend = lock(&self.idle_backends).pop().unwrap_or_else(Backend::new);
        let result = work(&mut backend);
        lock(&self.idle_backends).push(backend);
        result
    }

    /// Adds the code of a variant to the finished objects.
    pub fn compile(&self, variant: VariantId, tier: Tier) -> Result<(), Fault> {
        self.compile_if(variant, tier, |_| true)
    }

    /// Likewise, unless `is_wanted` declines its flat code.
    pub fn compile_if(
        &self,
        variant: VariantId,
        tier: Tier,
        is_wanted: impl FnOnce(&flat::Function) -> bool,
    ) -> Result<(), Fault> {
        let compile = |backend: &mut _| self.compiler.compile(variant, tier, backend, is_wanted);
        let object = self.with_backend(compile)?;
        lock(&self.finished).extend(object);
        Ok(())
    }

    /// Whether any of the finished objects is code of a variant for which `is_wanted` holds.
    pub fn has_finished(&self, is_wanted: impl Fn(VariantId, Kind) -> bool) -> bool {
        let finished = lock(&self.finished);
        finished.iter().any(|object| matches!(object.role, Role::Variant { variant, kind, .. } if is_wanted(variant, kind)))
    }

    /// The address of a variant's code, which is made now if there is none.
    pub fn code(&self, variant: VariantId, caller: Caller) -> Result<usize, Fault> {
        loop {
            if let Some(code) = self.installed().code(variant) {
                return Ok(code);
            }
            if !self.has_finished(|finished, _| finished == variant) {
                let tier = self.compiler.translator().first_tier(variant);
                self.compile(variant, tier)?;
            }
            self.install_finished(caller)?;
        }
    }

    /// When this returns, all that was finished before is installed, if perhaps by another thread.
    pub fn install_finished(&self, caller: Caller) -> Result<(), Fault> {
        let mut installed = self.installed();
        let mut objects = std::mem::take(&mut *lock(&self.finished));
        if objects.is_empty() {
            return Ok(());
        }
        // A trampoline is made only when it is needed, since each adds to the time before a start.
        for trampoline in Trampoline::ALL {
            if installed.trampoline(trampoline).is_none()
                && objects.iter().any(|object| needs(object, trampoline))
            {
                objects.push(
                    self.with_backend(|backend| self.compiler.trampoline(trampoline, backend))?,
                );
            }
        }
        self.announce(installed.install(&objects, matches!(caller, Caller::Run).into())?);
        Ok(())
    }

    /// Installs the objects that were read from a snapshot, before any other code.
    pub fn restore(&self, objects: &[Object], snapshot: &Bytes) -> Result<(), Fault> {
        self.announce(self.installed().restore(objects, snapshot)?);
        Ok(())
    }

    fn announce(&self, functions: &[Function]) {
        if self.compiler.options.perf_map {
            let describe = |new: &Function| (new.code.start, new.code.len(), self.name(new.role));
            perf::announce(functions.iter().map(describe));
        }
    }

    fn name(&self, role: Role) -> String {
        let (variant, suffix) = match role {
            Role::Trampoline(trampoline) => return format!("aleph {}", trampoline.name()),
            Role::Variant { variant, kind: Kind::Baseline, .. } => (variant, " (baseline)"),
            Role::Variant { variant, .. } => (variant, ""),
        };
        self.compiler.translator().describe(variant) + suffix
    }

    /// Compiles every variant that the root can reach, with no profile.
    pub fn compile_all(&self) -> Result<(), Fault> {
        self.compiler.translator().set_provisional();
        // Compiling a variant adds those that it calls.
        for variant in (0..).map(VariantId::from_u32) {
            let mut translator = self.compiler.translator();
            if variant.as_u32() as usize == translator.variant_count() {
                break;
            }
            let tier = translator.tier_ahead_of_time(variant);
            drop(translator);
            tier.map_or(Ok(()), |tier| self.compile(variant, tier))?;
        }
        Ok(())
    }
}

fn needs(object: &Object, trampoline: Trampoline) -> bool {
    let Role::Variant { variant, kind, .. } = object.role else { return false };
    let mut symbols = object::relocations(&object.relocations).map(|relocation| relocation.symbol);
    match trampoline {
        Trampoline::Enter => true,
        // Optimised code may be discarded, and leave its variant with none.
        Trampoline::Stub if kind != Kind::Baseline => true,
        Trampoline::Stub => {
            symbols.any(|symbol| matches!(symbol, Symbol::Record(other) if other != variant))
        }
        Trampoline::Preserving => symbols.any(|symbol| symbol == Symbol::Trampoline(trampoline)),
    }
}
