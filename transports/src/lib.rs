//! Lines, Telnet, the modem and the file-transfer protocols.
//!
//! Only [`line`] does I/O. Every protocol is a state machine that is handed bytes and the time, so it runs the same
//! against a socket, a simulation or a fuzzer. Nothing here names a dialect.

pub mod line;
pub mod modem;
pub mod phone_book;
pub mod saved_text;
pub mod telnet;
pub mod transfer;
