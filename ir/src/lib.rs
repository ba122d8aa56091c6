//! The typed program that every dialect lowers to, and everything that works on it alone.
//!
//! The IR is a tree that a person can read, because it serves the translator as well as the optimizer.
//! This crate does no I/O and knows no dialect.

pub mod analysis;
mod code_page;
mod diagnostic;
mod expr;
pub mod flow;
pub mod notation;
pub mod ops;
pub mod passes;
pub mod prelude;
mod program;
pub mod regex;
mod stmt;
pub mod sum;
mod types;
mod verify;
mod walk;

pub use code_page::CodePage;
pub use diagnostic::{Diagnostic, FileId, Label, Severity, Span};
pub use expr::{Argument, Call, Callee, Constant, Expr, ExprKind, Index, IndexKind, Place};
pub use ops::Op;
pub use program::{
    ErrorStatus, LabelId, Linkage, Origin, Owner, Parameter, Passing, ProcId, Procedure, Program, VarId, Variable,
    VariableRole,
};
pub use stmt::{Arm, Block, Case, Event, For, Handler, Load, Resume, ScriptSource, Stmt, StmtKind, Switch, Transfer};
pub use types::{Kinds, Type};
pub use verify::{Malformed, verify};
pub use walk::{contains, walk, walk_mut};
