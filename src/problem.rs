//! Errors that have no place in a script.

/// The exit status for bad usage, a script that does not compile, and a refused translation.
pub const REFUSED: u8 = 2;

/// The exit status when the line cannot be opened.
pub const NO_LINE: u8 = 3;

#[derive(Clone, Debug)]
pub struct Problem {
    pub message: String,
    pub hint: Option<String>,
    pub status: u8,
}

impl Problem {
    pub fn usage(message: impl Into<String>) -> Problem {
        Problem { message: message.into(), hint: None, status: REFUSED }
    }

    pub fn hint(self, hint: impl Into<String>) -> Problem {
        Problem { hint: Some(hint.into()), ..self }
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "error: {}", crate::report::printable(&self.message))?;
        self.hint.iter().try_for_each(|hint| write!(out, "\n  help: {hint}"))
    }
}
