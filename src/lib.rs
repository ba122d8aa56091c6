//! Runs, checks and translates scripts in TMScript, TWScript, VTKermit SCRIPT, Spectrum and ScriptBasic.
//!
//! The library runs a script on a line that the caller has opened:
//!
//! ```
//! use polyscript::{Dialect, Script};
//! use std::io::{Read, Write};
//!
//! let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
//! let line = std::net::TcpStream::connect(listener.local_addr()?)?;
//! let (mut host, _) = listener.accept()?;
//! host.write_all(b"login: ")?;
//!
//! let script = Script::new(Dialect::TmScript, "WAITFOR \"login:\",5\nPUT \"ada\"");
//! let ended = script.screen(std::io::stdout()).run(line)?;
//!
//! let mut heard = String::new();
//! host.read_to_string(&mut heard)?;
//! assert_eq!((ended.status, heard.as_str()), (0, "ada\r"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod cli;
mod conversation;
mod debugger;
mod dialect;
mod embed;
#[doc(hidden)]
pub mod engine;
mod execute;
mod learn;
mod lsp;
mod outline;
mod problem;
#[doc(hidden)]
pub mod reference;
mod report;
mod script;
mod secrets;
mod smart_quotes;
#[doc(hidden)]
pub mod translate;
mod workspace;

pub use dialect::Dialect;
pub use embed::{Ended, Error, Script};

use problem::Problem;
