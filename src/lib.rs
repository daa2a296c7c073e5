//! A Cranelift JIT runner for ALEPH.

mod alice;
mod jit;
mod optimise;
mod source;
