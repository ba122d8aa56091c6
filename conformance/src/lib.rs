//! The conformance harness: the case format, the simulated world that a case runs in, and the reports.
//!
//! It knows no dialect. Scripts run through an [`Engine`], which the command line supplies.

mod against;
mod case;
mod coverage;
mod judge;
mod observe;
mod python;
pub mod report;
mod runner;
mod suite;

pub use against::OtherImplementation;
pub use case::{Basis, Bytes, Case, Expected, FileAfter, Flag, Phase, Version};
pub use coverage::Coverage;
pub use judge::{Aspect, Mismatch, compare, judge};
pub use observe::{Complaint, Engine, Job, Mode, Observation, Outcome, observe};
pub use python::PythonProgram;
pub use runner::{Verdict, in_parallel, run_case, run_case_with_warning};
pub use suite::{Entry, Malformed, built_in, load, record, replay};
