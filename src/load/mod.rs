//! Finds the files of a program and obeys their pragmats.

mod settings;

pub use settings::{Script, Settings};
