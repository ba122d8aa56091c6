//! The one flow graph of a procedure, and the dataflow over it that the optimizer and the translator share.

mod dataflow;
mod graph;
mod liveness;

pub use dataflow::{Analysis, forward};
pub use graph::{Edge, Graph, Node, Step};
pub use liveness::{Access, Liveness, VariableSet};
