//! The bytecode compiler, the evaluator, the library of operations, and the terminal that they drive.
//!
//! Nothing here names a dialect: a difference between languages is an operation or an operand. The outside world is
//! reached through traits, so any script can run against a simulated one.

mod context;
mod fault;
pub mod files;
mod library;
pub mod terminal;
mod value;

pub use context::{Context, Permissions};
pub use fault::{Cause, ErrorCode, Fault};
pub use library::{Arguments, call};
pub use value::{Array, Value, View, memory};
