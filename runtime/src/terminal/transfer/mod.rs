//! File transfers.

use super::Terminal;
use crate::Fault;

#[derive(Default)]
pub struct Transfers {}

impl Transfers {
    pub fn is_running(&self) -> bool {
        false
    }
}

impl Terminal {
    pub(super) fn download_unasked(&mut self) -> Result<(), Fault> {
        Ok(())
    }
}
