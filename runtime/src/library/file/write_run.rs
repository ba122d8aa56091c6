//! Writes that follow one another with nothing between them that could look at the file.

use polyscript_ir::Op;
use polyscript_ir::ops::FileOp;

/// A shorter run is written as it comes, which costs less than asking the disk for its room.
const SHORTEST_KEPT: u32 = 8;

/// The evaluator tells this of every operation that reaches the world. Without that there is no run.
#[derive(Default)]
pub struct WriteRun {
    length: u32,
    has_kept: bool,
}

impl WriteRun {
    /// Yields whether what was kept must be written out before this operation.
    #[inline]
    pub fn is_ended_by(&mut self, op: Op) -> bool {
        match op {
            Op::File(FileOp::Write) => self.length = self.length.saturating_add(1),
            Op::File(FileOp::Worked | FileOp::HoldsFailure | FileOp::IsOpen) => {}
            _ => return self.end(),
        }
        false
    }

    /// Yields whether anything was kept.
    #[inline]
    pub fn end(&mut self) -> bool {
        std::mem::take(self).has_kept
    }

    pub fn is_worth_a_look(&self) -> bool {
        self.length >= SHORTEST_KEPT
    }

    /// Asks to keep a write for the end of the run.
    pub fn may_keep(&mut self) -> bool {
        self.has_kept |= self.is_worth_a_look();
        self.has_kept
    }
}
