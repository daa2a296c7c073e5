//! A Cranelift JIT runner for ALEPH.

mod alice;
mod jit;
mod load;
mod lower;
mod optimise;
mod source;
