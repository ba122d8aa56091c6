//! Transfers over a Telnet connection that may not grant binary mode.

use crate::Fault;
use crate::terminal::Terminal;
use crate::terminal::link::Link;
use crate::terminal::pump::Nap;
use polyscript_transports::line::Status;
use polyscript_transports::telnet::BinaryMode;
use polyscript_transports::transfer::{Failure, Protocol, Transfer};
use std::time::Duration;

/// How long the host gets to answer the request for binary mode.
const ANSWER_TIME: Duration = Duration::from_millis(300);

impl Terminal {
    /// ZMODEM settles what to escape in its first header, so the host's answer must be known by then.
    pub(super) fn await_binary_mode(&mut self, protocol: Protocol, transfer: &mut Transfer) -> Result<(), Fault> {
        let deadline = self.elapsed().saturating_add(ANSWER_TIME);
        while protocol == Protocol::Zmodem
            && self.link.binary_mode() == Some(BinaryMode::Unanswered)
            && self.link.status() == Status::Online
            && self.elapsed() < deadline
        {
            self.nap(Nap::until(Some(deadline)))?;
        }
        if self.link.binary_mode().is_some_and(|mode| mode != BinaryMode::Granted) {
            transfer.escape_controls();
        }
        Ok(())
    }
}

/// Describes a failure, and names Telnet if it may be the cause.
pub fn blame_telnet(link: &Link, failure: &Failure) -> String {
    let is_ours = matches!(failure, Failure::Abandoned | Failure::File(_));
    if !is_ours && link.binary_mode() == Some(BinaryMode::Refused) {
        format!("{failure}; the other end refused Telnet's binary mode, so bytes may have been altered")
    } else {
        failure.to_string()
    }
}
