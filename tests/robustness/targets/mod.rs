//! What must hold for any input. The fuzzers in `fuzz/` and the seeded tests beside this folder both call these.

mod protocols;
mod screen;
mod scripts;
mod transfers;

pub use protocols::{modem, telnet};
pub use screen::screen;
pub use scripts::{scriptbasic, spectrum, telemate, vtkermit};
pub use transfers::{kermit, xmodem, zmodem};

/// Reads the input as records: a byte that says what to do, a length, and that many bytes.
fn records(mut input: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let [action, length, rest @ ..] = input else { return None };
        let (bytes, rest) = rest.split_at(rest.len().min(usize::from(*length)));
        input = rest;
        Some((*action, bytes))
    })
}
