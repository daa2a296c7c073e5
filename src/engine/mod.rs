//! Takes a script through all stages and runs it. The library and the command line share this.

mod cached;
mod compile;
mod disk;
mod execute;
mod externals;
mod foreign;
mod polishing;
mod stored;

use corosensei::stack::DefaultStack;

pub use cached::{CacheSlot, Lookup, Update};
pub use compile::{Compilation, CompileOptions, Executable, Prepared, Stage};
pub use disk::Disk;
pub use execute::{Finish, Stopped};
pub use externals::{HostRule, Supply};
pub use stored::Stored;

/// The exit statuses that do not come from a run.
pub mod status {
    /// The command line is wrong, or a file that it names cannot be used.
    pub const REFUSED: u8 = 1;
    pub const REJECTED: u8 = 2;
    pub const OUTPUT_LOST: u8 = 68;
    pub const INTERNAL_ERROR: u8 = 101;
    pub const INTERRUPTED: u8 = 130;
    pub const BROKEN_PIPE: u8 = 141;
}

/// Bytes for pending rules, unless a limit is given.
pub const DEFAULT_STACK_BYTES: usize = 1 << 30;

/// Enough for the deepest nesting that the front end accepts. Unoptimised frames are larger.
const COMPILER_STACK_BYTES: usize = if cfg!(debug_assertions) { 32 << 20 } else { 16 << 20 };

/// Does `work` on a stack that does not depend on `ulimit -s` or on the caller's thread. Only the
/// part that is used costs memory.
pub fn on_compiler_stack<R>(work: impl FnOnce() -> R) -> R {
    match DefaultStack::new(COMPILER_STACK_BYTES) {
        Ok(stack) => corosensei::on_stack(stack, work),
        // The present stack will do for nearly every program.
        Err(_) => work(),
    }
}
