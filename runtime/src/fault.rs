//! Everything that stops a statement short: errors, events and the end of the run.

use polyscript_ir::Event;

/// Boxed, so that a result is no larger than a value.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault(Box<Cause>);

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// A script may catch this.
    Error { code: ErrorCode, message: String, hint: Option<String> },
    /// Ends the run with status 1 whatever the script handles: a limit on time, or a wait that can never end.
    Fatal { message: String, hint: Option<String> },
    /// Raised only while the script has a handler for it.
    Event(Event),
    /// Ends the run quietly with this status.
    Exit(i32),
}

/// The number by which a script knows an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorCode(pub i64);

impl ErrorCode {
    pub const MEMORY: ErrorCode = ErrorCode(1);
    pub const ARRAY_RESULT: ErrorCode = ErrorCode(2);
    pub const DIVISION: ErrorCode = ErrorCode(3);
    pub const BAD_CALL: ErrorCode = ErrorCode(5);
    pub const ARGUMENT_TYPE: ErrorCode = ErrorCode(7);
    pub const RANGE: ErrorCode = ErrorCode(8);
    pub const FILE: ErrorCode = ErrorCode(11);
    pub const CIRCULAR: ErrorCode = ErrorCode(12);
    pub const CANNOT_OPEN: ErrorCode = ErrorCode(22);
    pub const NOT_AVAILABLE: ErrorCode = ErrorCode(28);
    pub const NOTHING_TO_RESUME: ErrorCode = ErrorCode(30);
    pub const NO_GOSUB: ErrorCode = ErrorCode(38);
    pub const BAD_ADDRESS: ErrorCode = ErrorCode(39);
    /// An error of the line, or in a script loaded at run time.
    pub const OTHER: ErrorCode = ErrorCode(50);
}

impl Fault {
    #[cold]
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Fault {
        Cause::Error { code, message: message.into(), hint: None }.into()
    }

    #[cold]
    pub fn fatal(message: impl Into<String>) -> Fault {
        Cause::Fatal { message: message.into(), hint: None }.into()
    }

    /// Adds the way out.
    pub fn hint(mut self, text: impl Into<String>) -> Fault {
        if let Cause::Error { hint, .. } | Cause::Fatal { hint, .. } = &mut *self.0 {
            *hint = Some(text.into());
        }
        self
    }

    pub fn cause(&self) -> &Cause {
        &self.0
    }
}

impl From<Cause> for Fault {
    #[cold]
    fn from(cause: Cause) -> Fault {
        Fault(Box::new(cause))
    }
}
