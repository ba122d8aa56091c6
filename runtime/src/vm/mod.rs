//! The virtual machine. Each of `machine`, `compile`, `bytecode` and `value` uses only those after it.

mod bytecode;
pub mod compile;
pub mod machine;
pub mod value;
