//! The evaluator. `quick` does what is common and quick, and hands everything else to `step`.

mod handlers;
mod joining;
mod linking;
#[cfg(test)]
mod mutants;
mod places;
mod quick;
mod step;
mod tracing;

use crate::terminal::Terminal;
use crate::vm::bytecode::Register;
use crate::vm::value::Hints;
use crate::{Cause, Context, ErrorCode, Fault, Value};
use handlers::Handlers;
use linking::Linker;
use polyscript_ir::{Diagnostic, ErrorStatus, Program, Span, Transfer};
use tracing::{Running, Trace};

/// How deep calls, and within one call gosubs, may go.
pub const MAX_CALL_DEPTH: usize = 1_000_000;

/// How deep scripts may run other scripts.
pub const MAX_SCRIPT_DEPTH: usize = 1_000;

/// What the evaluator needs from the program that embeds it.
pub trait Loader {
    /// Turns code that was made or named at run time into a program. The result is cached.
    fn load(&mut self, code: Code) -> Result<Program, Diagnostic>;

    /// Follows every operation that acts on the world. Warnings wait in the terminal.
    fn acted(&mut self, span: Span, terminal: &mut Terminal);

    /// While the terminal is tracing, called before each operation that may act.
    fn about_to_act(&mut self, _span: Span, _terminal: &mut Terminal) {}
}

#[derive(Clone, Copy, Debug)]
pub enum Code<'a> {
    /// `entry` is the label to start at, or empty.
    File {
        path: &'a [u8],
        contents: &'a [u8],
        entry: &'a [u8],
        transfer: Transfer,
    },
    Text(&'a [u8]),
}

/// An error that nothing caught.
#[derive(Debug)]
pub struct Failure {
    pub diagnostic: Diagnostic,
    pub status: i32,
    /// The number by which a script could have caught it, if it could.
    pub error: Option<ErrorCode>,
}

/// Runs a program to its end, and yields its exit status.
pub fn run(program: Program, cx: &mut Context, loader: &mut dyn Loader) -> Result<i32, Box<Failure>> {
    let error_status = program.error_status;
    let mut machine = Machine::new(cx, loader, program.gosub_limit);
    let ended = machine.run_main(program);
    // What a script left in its files' buffers is its output too, and losing that is a failure.
    let Raised { fault, span } = match (ended, machine.cx.state.file.flush()) {
        (Ok(()), Ok(())) => return Ok(0),
        (Err(raised), Ok(())) => raised,
        (Err(raised), Err(_)) if !matches!(raised.fault.cause(), Cause::Exit(_)) => raised,
        (_, Err(fault)) => Raised { fault, span: Span::default() },
    };
    // The system keeps eight bits of a status, and an error must not read as success.
    let status = |code: i64| i32::from(code.unsigned_abs() as u8).max(1);
    let status = match (fault.cause(), error_status) {
        (Cause::Error { code, .. }, ErrorStatus::Code) if code.0 < 0 => return Ok(status(code.0)),
        (Cause::Error { code, .. }, ErrorStatus::Code) => status(code.0),
        _ => 1,
    };
    Failure::of(&fault, span).map_err(|mut failure| {
        (failure.status, failure.diagnostic.related) = (status, machine.trace.labels());
        failure
    })
}

impl Failure {
    /// How a fault ends the run: quietly with a status, or as a failure.
    pub fn of(fault: &Fault, span: Span) -> Result<i32, Box<Failure>> {
        let (title, hint) = match fault.cause().clone() {
            Cause::Exit(status) => return Ok(status),
            Cause::Error { message, hint, .. } | Cause::Fatal { message, hint } => (message, hint),
            Cause::Event(event) => (format!("nothing handles the event {event:?}"), None),
        };
        let error = if let Cause::Error { code, .. } = fault.cause() { Some(*code) } else { None };
        Err(Box::new(Failure { diagnostic: Diagnostic { hint, ..Diagnostic::error(span, title) }, status: 1, error }))
    }
}

struct Machine<'a> {
    /// The registers of every call of every running script.
    stack: Vec<Value>,
    callers: Vec<Caller>,
    /// Where the running frame begins in the stack.
    base: usize,
    /// Where the running script's top-level frame begins.
    globals: usize,
    /// The next instruction. While one is being done by `step`, the one after it.
    pc: usize,
    handlers: Handlers,
    linker: Linker,
    /// Room to build text in.
    scratch: Vec<u8>,
    hints: Hints,
    /// Empty unless there is a debugger.
    running: Vec<Running>,
    /// The calls that led to the fault that is on its way out.
    trace: Trace,
    cx: &'a mut Context,
    loader: &'a mut dyn Loader,
}

/// A call that waits for its callee.
#[derive(Clone, Copy)]
struct Caller {
    pc: u32,
    base: u32,
    result: Register,
}

/// A fault and the place to report it at.
struct Raised {
    fault: Fault,
    span: Span,
}

/// Why the running script stopped running instructions.
enum Stop {
    /// Its top level returned.
    Returned,
    /// The instruction before `pc` failed.
    Fault(Fault),
    /// Something happened between two statements, and `pc` is the second.
    Interrupt(Fault),
    /// The instruction before `pc` wants code loaded.
    Load { transfer: Transfer, source: Value, entry: Option<Value> },
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

impl<'a> Machine<'a> {
    fn new(cx: &'a mut Context, loader: &'a mut dyn Loader, gosub_limit: Option<u32>) -> Machine<'a> {
        Machine {
            stack: Vec::new(),
            callers: Vec::new(),
            base: 0,
            globals: 0,
            pc: 0,
            handlers: Handlers::new(gosub_limit),
            linker: Linker::default(),
            scratch: Vec::new(),
            hints: Hints::new(),
            running: Vec::new(),
            trace: Trace::default(),
            cx,
            loader,
        }
    }

    #[inline]
    fn get(&self, register: Register) -> &Value {
        &self.stack[self.base + register.index()]
    }

    #[inline]
    fn set(&mut self, register: Register, value: Value) {
        self.stack[self.base + register.index()].set(value);
    }

    /// Notices signals, limits and events, and writes out what has waited long enough.
    fn checkpoint(&mut self) -> Result<(), Fault> {
        self.cx.state.file.end_write_run()?;
        self.cx.terminal.checkpoint()
    }

    /// Makes the stack reach this far.
    fn reserve(&mut self, end: usize) -> Result<(), Fault> {
        if end > self.stack.len() {
            let size = end.max(self.stack.len() * 3 / 2);
            if size > u32::MAX as usize || crate::memory::admit(size * size_of::<Value>()).is_err() {
                return Err(overflow("the variables of all the calls in progress pass the memory limit"));
            }
            self.stack.reserve_exact(size - self.stack.len());
            self.stack.resize(size, Value::Undef);
        }
        Ok(())
    }
}

#[cold]
fn overflow(why: impl std::fmt::Display) -> Fault {
    Fault::new(ErrorCode::MEMORY, format!("stack overflow: {why}")).hint("look for a recursion that never ends")
}
