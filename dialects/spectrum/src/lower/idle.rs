//! Loops that do nothing but go round.
//!
//! Spectrum read the port and the keyboard between any two statements, so a script could wait for a trigger with a
//! bare `Goto`. Here statements take no time, so such a loop is given a poll. One that computes is left alone.

use super::Lowering;
use super::lines::Step;
use polyscript_ir::ops::LineOp;

impl Lowering {
    /// Follows the commands of a line, ahead of lowering them.
    pub(super) fn follow_idleness(&mut self, steps: &[Step]) {
        let is_idle = |step: &Step| step.command().is_some_and(|command| command.is_idle);
        self.idle_since = self.idle_since.filter(|_| steps.iter().all(is_idle));
        let goto = steps.last().filter(|step| step.command().is_some_and(|command| command.name == "Goto"));
        let target = |goto: &Step| self.labels.first(goto.statement.words[goto.clause.words.end - 1].text);
        self.closes_idle_loop = self.idle_since.is_some() && goto.and_then(target) == self.idle_since;
    }

    pub(super) fn poll_if_idle(&mut self) {
        if self.closes_idle_loop {
            self.act(LineOp::Connected, []);
        }
    }
}
