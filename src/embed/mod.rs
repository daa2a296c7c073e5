//! The embedding interface. Its types wrap the internal ones, so that those are free to change.

mod compiler;
mod diagnostic;
mod external;
mod fault;
mod run;

pub use compiler::{Compiler, Dialect, Program};
pub use diagnostic::{CompileError, Diagnostic, Location};
pub use external::{Call, ExternalResult, List};
pub use fault::{Fault, FaultKind, PendingRule};
pub use run::{Outcome, Run};
