//! The kinds of diagnostic, each with a code that never changes. The translator has a table of its own.

use polyscript_ir::{Diagnostic, Severity, Span};

/// A row is `Name "code" "what it means, and what to do";`.
macro_rules! codes {
    ($($name:ident $code:literal $meaning:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $(#[doc = $meaning] $name),* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$name),*];

            pub fn name(self) -> &'static str {
                [$($code),*][self as usize]
            }

            pub fn meaning(self) -> &'static str {
                [$($meaning),*][self as usize]
            }
        }
    };
}

codes! {
    Syntax "syntax" "The line does not fit the language's grammar: a mark or an operand is missing, or something \
        stands where it cannot. If every line has this error, name the script's language with `--dialect`.";
    UnknownName "unknown-name" "The language has no command, function or option of this name, and the script \
        defines none. Look for a slip of spelling, or for a missing include.";
    NoLabel "no-label" "A jump names a label that the script does not have, or that lies where this kind of jump \
        does not look.";
    BadArgument "bad-argument" "A command or a function is given too few arguments or too many, or one that is \
        outside what it takes. `polyscript explain` with its name shows its form.";
    TypeMismatch "type-mismatch" "A string stands where a number is needed, or the reverse. In Telemate's \
        languages a variable keeps the type of its first use, and `ATOI` and `ITOA` convert.";
    Misplaced "misplaced" "A block is never closed, or a statement stands outside the block that it belongs to. \
        The cause is often a missing end some lines above.";
    NameClash "name-clash" "One name stands for two things, or two names for one. In Telemate's languages only \
        the first eight letters of a name count.";
    Undeclared "undeclared" "A variable or a procedure is used before its declaration, where one is required. \
        `--declared` and ScriptBasic's `DECLARE OPTION DeclareVars` require one for every variable.";
    NeverSet "never-set" "A variable is read, and nothing has given it a value. That is usually a slip of \
        spelling, or a global that is declared below the procedure that uses it.";
    Include "include-failed" "An included file cannot be found or read, or it includes itself. Files are looked \
        for beside the script, in the root, in each `-I` folder and in `POLYSCRIPT_PATH`.";
    TooDeep "too-deep" "Brackets, blocks, procedures or included files nest more deeply than is allowed. Move \
        the inner part to a procedure or a variable.";
    OverLimit "over-limit" "A text or a number is past a limit of the original program. The message says whether \
        it is cut or works all the same.";
    DroppedFraction "dropped-fraction" "In ScriptBasic a leading `+` makes a number whole, so `+2.5` is 2. Leave \
        the sign out to keep the fraction.";
    Injection "injection" "Text that came from the host is used where it is read as script or as macros, so a \
        hostile host could run a command or fetch the password. Quote it, or check it first.";
    Unavailable "unavailable" "The script uses something that only the original program or its machine could \
        provide, such as a key of its own or an extension module.";
    BeyondManual "beyond-manual" "polyscript runs this, but the dialect's manual does not have it, so the original \
        program may refuse it. Only `check --strict` reports it.";
    CurlyQuote "curly-quote" "A word processor has replaced a plain quote by a curly one, which no dialect takes \
        for a quote. Retype it in a plain text editor.";
    CodePage "code-page" "The file has a character that the dialect's code page lacks, so the script sees `?`. If \
        the file's encoding was guessed wrongly, name it with `--encoding`.";
    Unreadable "unreadable" "The file cannot be read as a script: it is missing, binary or too large, or its \
        dialect cannot be told from its name and its content.";
    CannotExpress "cannot-express" "The language that is translated to has no way to do this. The translation \
        has a comment there and a statement that stops it, so that part must be written by hand.";
    RunError "run-error" "A statement failed while the script ran, and the script has no handler for errors. The \
        notes show the calls that led there, and `run --debug` pauses at the statement.";
    DivisionByZero "division-by-zero" "A running script divided by zero. Test the divisor first.";
    OutOfMemory "out-of-memory" "The script's strings, arrays or calls passed their limit. Look for a recursion \
        or a loop that never ends, or raise the limit with `--max-memory`.";
    CannotContinue "cannot-continue" "The run was ended, whatever handlers it has: a wait can never be satisfied, \
        `--timeout` has passed, or output cannot be written. `--trace` shows what was sent and received.";
    RunWarning "run-warning" "Something went wrong that does not stop the script, such as a failed transfer or a \
        command that is not available here. Each different warning is shown once.";
}

impl Code {
    pub fn at(self, severity: Severity, span: Span, title: impl Into<String>) -> Diagnostic {
        Diagnostic { code: Some(self.name()), ..Diagnostic::new(severity, span, title) }
    }

    pub fn error(self, span: Span, title: impl Into<String>) -> Diagnostic {
        self.at(Severity::Error, span, title)
    }

    pub fn deferred(self, span: Span, title: impl Into<String>) -> Diagnostic {
        self.at(Severity::Deferred, span, title)
    }

    pub fn warning(self, span: Span, title: impl Into<String>) -> Diagnostic {
        self.at(Severity::Warning, span, title)
    }

    pub fn advice(self, span: Span, title: impl Into<String>) -> Diagnostic {
        self.at(Severity::Advice, span, title)
    }
}
