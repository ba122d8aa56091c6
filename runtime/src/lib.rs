//! The bytecode compiler, the evaluator, the library of operations, and the terminal that they drive.
//!
//! Nothing here names a dialect: a difference between languages is an operation or an operand. The outside world is
//! reached through traits, so any script can run against a simulated one.

mod bytecode;
mod compile;
mod context;
mod fault;
pub mod files;
mod folding;
mod library;
mod machine;
mod outside;
pub mod terminal;
mod value;

pub use compile::disassemble;
pub use context::{Context, Permissions};
pub use fault::{Cause, ErrorCode, Fault};
pub use folding::{folder, optimize};
pub use library::{Arguments, call};
pub use machine::{Code, Failure, Loader, MAX_CALL_DEPTH, MAX_SCRIPT_DEPTH, run};
pub use outside::{Outside, ProgramRun, Programs, Used};
pub use value::{Array, Value, View, memory};
