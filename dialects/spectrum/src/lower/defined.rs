//! The variables that are sure to exist where a statement stands, so that `$Name` need not ask.

use polyscript_ir::VarId;
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// Follows a script from top to bottom. It holds only for one that never deletes a variable or skips a statement
/// that failed.
#[derive(Default)]
pub struct Defined {
    /// The stretch between two labels in which each variable was assigned, or `None` if that was before any jump.
    since: FxHashMap<VarId, Option<u32>>,
    stretch: u32,
    has_jumped: Cell<bool>,
}

impl Defined {
    pub fn has(&self, variable: VarId) -> bool {
        self.since.get(&variable).is_some_and(|since| since.is_none_or(|stretch| stretch == self.stretch))
    }

    /// For an assignment that no condition governs.
    pub fn assign(&mut self, variable: VarId) {
        if !self.has(variable) {
            self.since.insert(variable, self.has_jumped.get().then_some(self.stretch));
        }
    }

    pub fn pass_jump(&self) {
        self.has_jumped.set(true);
    }

    pub fn pass_label(&mut self) {
        self.stretch += 1;
    }
}
