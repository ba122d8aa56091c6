//! The groups that have no core operation. The IR knows only the signature and the effect of what is foreign.

mod calendar;
mod canvas;
mod dialog;
mod dos;
mod editor;
mod format;
mod gsos;
mod module;
mod native;
mod pattern;
mod process;
mod prose;
mod replace;
mod socket;

pub use calendar::*;
pub use canvas::*;
pub use dialog::*;
pub use dos::*;
pub use editor::*;
pub use format::*;
pub use gsos::*;
pub use module::*;
pub use native::*;
pub use pattern::*;
pub use process::*;
pub use prose::*;
pub use replace::*;
pub use socket::*;
