//! What the readers share: source files, what a reader is, and helpers for parsing and lowering.
//!
//! Nothing here does I/O. Included files come through [`Includes`].

mod build;
mod code;
mod decode;
mod dialect;
mod guide;
mod packed;
mod source;
mod suggest;

pub use build::{Build, Site};
pub use code::Code;
pub use decode::{Decoded, Encoding, MAX_SOURCE, Undecodable, decode, decode_text};
pub use dialect::{Feature, Includes, Lowered, NoIncludes, Reader, Request, Role, Search, Support};
pub use guide::{Guide, NameKind, Token, TokenKind};
pub use source::{FindSecrets, Source, Sources};
pub use suggest::nearest;

/// How deep brackets and blocks may nest. A long chain of operators or of `ELSEIF` arms is not nesting.
pub const MAX_NESTING: usize = 200;

/// The title of the error for passing [`MAX_NESTING`].
pub const TOO_DEEP: &str = "nested too deeply";

/// A parser may stop after this many errors in one file.
pub const MAX_ERRORS: usize = 200;
