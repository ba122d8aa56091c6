//! What a debugger is told of a run, and what it can change.

use crate::terminal::Terminal;
use crate::{Fault, Value};
use polyscript_ir::{Span, Variable};
use std::rc::Rc;

/// Decides where a run pauses, and talks to the user there. See [`Terminal::attach_debugger`].
///
/// The program should not be optimized, since the optimizer removes statements and variables.
pub trait Debugger {
    /// A script is ready to run, and these are its statements.
    fn compiled(&mut self, statements: &[Span]);

    /// Whether to pause before this statement. `depth` counts the calls, gosubs and scripts that are in progress.
    fn stops_at(&mut self, statement: Span, depth: usize) -> bool;

    /// Returns when the run is to go on. The run's clock stands still until then.
    fn pause(&mut self, reason: Reason, stack: &mut Stack, terminal: &mut Terminal) -> Result<(), Fault>;
}

/// Why a run has paused.
#[derive(Clone, Copy, Debug)]
pub enum Reason<'a> {
    /// [`Debugger::stops_at`] asked for it.
    Asked,
    /// Ctrl-C was pressed, and the statement has not begun.
    Interrupted,
    /// Ctrl-C was pressed while the statement was waiting.
    InterruptedWait,
    /// The statement has failed with this message, and the run is about to end.
    Failed(&'a str),
}

/// The calls in progress, with a copy of their variables.
#[derive(Debug, Default)]
pub struct Stack {
    /// The innermost comes first. Of a very deep stack, the outer ones are left out.
    pub frames: Vec<Frame>,
    /// Each variable stands here once, however many frames see it.
    pub variables: Vec<Binding>,
    /// As for [`Debugger::stops_at`].
    pub depth: usize,
}

/// A statement that is running, or that waits for a procedure, a gosub or a script.
#[derive(Debug)]
pub struct Frame {
    pub span: Span,
    /// `None` at the top level.
    pub procedure: Option<Rc<str>>,
    /// Ranges of [`Stack::variables`].
    pub locals: std::ops::Range<usize>,
    pub globals: std::ops::Range<usize>,
}

#[derive(Debug)]
pub struct Binding {
    pub variable: Rc<Variable>,
    pub value: Value,
    /// Its place among the machine's registers.
    pub(crate) register: usize,
    pub(crate) is_changed: bool,
}

impl Binding {
    /// Gives the variable this value when the run goes on. Refuses a kind of value that it cannot hold.
    #[must_use]
    pub fn set(&mut self, value: Value) -> bool {
        use polyscript_ir::Type;
        let is_in_range = match (self.variable.ty, value.as_int()) {
            (Type::Int32, Some(number)) => i32::try_from(number).is_ok(),
            (Type::Bool, Some(number)) => matches!(number, 0 | 1),
            _ => true,
        };
        let fits = is_in_range && value.kind().within(self.variable.kinds) && self.value.as_array().is_none();
        if fits {
            (self.value, self.is_changed) = (value, true);
        }
        fits
    }
}
