//! The bytecode compiler, the evaluator, the library of operations, and the terminal that they drive.
//!
//! Nothing here names a dialect: a difference between languages is an operation or an operand. The system is
//! reached only through [`host`], so any script can run against a simulated one.

mod context;
pub mod debugger;
mod fault;
pub mod files;
mod folding;
pub mod host;
mod library;
mod modules;
pub mod terminal;
mod vm;

pub use context::{Context, Permissions};
pub use fault::{Cause, ErrorCode, Fault};
pub use folding::{folder, optimize};
pub use host::{Outside, ProgramRun, Programs, Used};
pub use library::{Arguments, call};
pub use vm::compile::disassemble;
pub use vm::machine::{Code, Failure, Loader, MAX_CALL_DEPTH, MAX_SCRIPT_DEPTH, run};
pub use vm::value::{Array, Value, View, memory};
