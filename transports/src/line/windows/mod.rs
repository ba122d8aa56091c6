//! The lines that Windows makes in its own way. `unix` offers the same names.

mod device;
mod pipes;
mod program;

pub use device::Device;
pub use pipes::adopt_pipes;
pub use program::Program;
pub use rustix::event::{PollFd, poll};
