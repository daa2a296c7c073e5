//! Functions in shared libraries.
//!
//! Nothing can check C code, or that a declaration matches it. Whoever names a library on the
//! command line vouches for both, as for any program that they start.

use std::error::Error;
use std::ffi::{OsStr, c_int};
use std::sync::Arc;

use libloading::os::unix::{self, RTLD_LOCAL, RTLD_NOW};

use crate::Word;

pub const MAX_PARAMETERS: usize = 16;

#[derive(Clone)]
pub struct Library(Arc<unix::Library>);

#[derive(Clone)]
pub struct Function {
    address: unsafe extern "C" fn(),
    /// Keeps the code loaded.
    _library: Library,
}

pub enum Parameter<'a> {
    Int(Word),
    Array(&'a mut [Word]),
}

impl Library {
    /// A name without a slash is looked for where the system keeps its libraries.
    pub fn open(name: &OsStr) -> Result<Self, String> {
        // SAFETY: loading runs the library's own code, for which the user vouches. Binding all its
        // symbols now makes a missing one an error here, and not the end of the process later.
        match unsafe { unix::Library::open(Some(name), RTLD_NOW | RTLD_LOCAL) } {
            Ok(library) => Ok(Self(Arc::new(library))),
            Err(error) => Err(error.source().unwrap_or(&error).to_string()),
        }
    }

    pub fn function(&self, name: &str) -> Option<Function> {
        // SAFETY: an optional function pointer can hold any address; it is not called here.
        let symbol = unsafe { self.0.get::<Option<unsafe extern "C" fn()>>(name) };
        Some(Function { address: (*symbol.ok()?)?, _library: self.clone() })
    }
}

impl Function {
    /// The result means nothing if the function is `void`. What it printed has been written out.
    ///
    /// # Panics
    /// If there are more than [`MAX_PARAMETERS`].
    pub fn call<'a>(&self, parameters: impl IntoIterator<Item = Parameter<'a>>) -> c_int {
        type S = isize;
        type Widest = unsafe extern "C" fn(S, S, S, S, S, S, S, S, S, S, S, S, S, S, S, S) -> c_int;
        let mut slots = [0; MAX_PARAMETERS];
        for (index, parameter) in parameters.into_iter().enumerate() {
            slots[index] = match parameter {
                Parameter::Int(word) => word as S,
                Parameter::Array(words) => words.as_mut_ptr().expose_provenance() as S,
            };
        }
        let [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = slots;
        // SAFETY: in the System V and AAPCS64 conventions every `int` and pointer has a register or
        // a stack slot of 8 bytes to itself and the caller removes them, so a function sees its own
        // parameters and ignores the rest. The arrays are borrowed until the call has returned.
        unsafe {
            let function = std::mem::transmute::<unsafe extern "C" fn(), Widest>(self.address);
            let result = function(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
            libc::fflush(std::ptr::null_mut());
            result
        }
    }
}
