//! The lines that Unix makes in its own way. `windows` offers the same names.

mod device;
mod lock;
mod program;
#[cfg(any(target_os = "macos", test))]
mod select;

pub use device::Device;
pub use program::Program;
#[cfg(not(target_os = "macos"))]
pub use rustix::event::{PollFd, poll};
#[cfg(target_os = "macos")]
pub use select::{PollFd, poll};
