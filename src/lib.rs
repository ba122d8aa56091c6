//! Runs, checks and translates scripts in TMScript, TWScript, VTKermit SCRIPT, Spectrum and ScriptBasic.

#[doc(hidden)]
pub mod cli;
mod dialect;
#[doc(hidden)]
pub mod engine;
mod execute;
mod problem;
mod report;
mod script;
#[doc(hidden)]
pub mod translate;
mod workspace;

pub use dialect::Dialect;

use problem::Problem;
