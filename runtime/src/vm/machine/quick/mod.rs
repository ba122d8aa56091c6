//! The common cases of each instruction, as handlers. `step` does whatever they decline.

mod arithmetic;
mod branches;
mod calls;
mod elements;
mod formulas;
mod integers;
mod keys;
mod library;
mod named;
mod select;
mod select_elements;
mod select_formula;
mod select_integers;
mod threaded;
mod variables;

pub(super) use threaded::Threaded;

use super::{Machine, Stop};
use crate::vm::bytecode::Instruction;
use threaded::Pause;

/// How many jumps, calls and slow instructions go by between two looks at signals, limits and events.
const FUEL: u32 = 8192;

impl Machine<'_> {
    /// Runs from `self.pc` until the script stops. `floor` is the number of callers that belong to other scripts.
    pub(super) fn execute(&mut self, code: &Threaded, floor: usize) -> Result<std::convert::Infallible, Stop> {
        let (unit, mut fuel) = (&code.unit, FUEL);
        loop {
            let is_between = match code.run(self, floor, &mut fuel).inspect_err(|_| self.pc += 1)? {
                Pause::Declined => {
                    let (at, instruction) = (self.pc, unit.code[self.pc]);
                    self.pc += 1;
                    self.step(unit, floor, instruction)?;
                    // A loop may jump in `step` alone. A call there has had its look.
                    let is_call = matches!(instruction, Instruction::Call { .. } | Instruction::CallAddress { .. });
                    fuel = if is_call { FUEL } else { fuel - 1 };
                    if fuel > 0 && !self.cx.terminal.is_ending() {
                        continue;
                    }
                    self.pc <= at
                }
                pause => pause == Pause::EmptyBetween,
            };
            // Only between two statements can a handler of the script be resumed from.
            if is_between || unit.resume_points.is_empty() {
                self.checkpoint().map_err(Stop::Interrupt)?;
                fuel = FUEL;
            } else {
                fuel = 1;
            }
        }
    }
}
