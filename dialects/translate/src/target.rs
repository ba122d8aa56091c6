//! What a target language declares.

use crate::ValueRanges;
use polyscript_ir::ops::LetterCase;
use polyscript_ir::{Diagnostic, Event, Expr, Op, Program, VariableRole};

/// A language that can be written.
pub trait Writer: Sync {
    fn target(&self) -> &Target;

    /// Whether it can write a call into a module.
    fn calls_modules(&self) -> bool {
        false
    }

    /// The program has been fitted to [`target`](Self::target).
    fn write(&self, program: Fitted) -> Written;

    /// The file that translations need beside them, if there is one.
    fn support(&self) -> Option<Support> {
        None
    }
}

/// A file of code that the translations in one folder share.
pub struct Support {
    pub file_name: &'static str,
    /// Takes the translations, and the file that is there already. Without any, it gives all there is.
    pub text: fn(&[&[u8]]) -> Vec<u8>,
}

/// What a language has.
pub struct Target {
    pub control: Control,
    pub variables: Variables,
    pub has_nested_procedures: bool,
    /// Whether the writer has its own way to say a derived operation. The prelude's definition stands for any other.
    pub has_idiom: fn(Op) -> bool,
    /// The variables that the language keeps by itself.
    pub roles: &'static [VariableRole],
    pub lacks: &'static [Lack],
}

/// What a target does not have. Each is made up for by one pass.
#[derive(Clone, Copy, Debug)]
pub enum Lack {
    /// One timer that several waits count down.
    Timer,
    /// A read that can end without its answer, or that hears both the keyboard and the line.
    TimedReads,
    /// A question with buttons, a notice, or a list of files to pick from.
    Dialogs,
    /// A handler for the Escape key.
    Escape,
    /// Handlers for these events.
    Handlers(&'static [Event]),
    /// A command that dials a number which is not in the phone book. The target's waits have this rule.
    Dialling(LetterCase),
    /// Macros in text that is sent, and the phone-book fields that they stand for.
    Macros,
    /// Passwords that are stored with the settings.
    Passwords,
    /// A way to ask for a setting, except for the values that pass this test.
    Queries(fn(&Expr) -> bool),
    /// GS/OS names, script editors, capture files and the capture buffer.
    Volumes,
    /// Any files but DOS's, which report their failures, and more of them open than this.
    Files(usize),
    /// Any way to run a script but in place of all others.
    NestedScripts,
    /// Room for more than this many bytes in a variable or an answer.
    Room(i64),
    /// Arrays. Perhaps the name of a variable can be computed.
    Arrays {
        computes_names: bool,
    },
    /// Any way to cut or search text, so that no support routine could be written.
    TextFunctions,
    /// The codes of characters, and so the order of texts.
    CharacterCodes,
    /// A way to read a number from text that has more after it.
    LeadingNumbers,
    RandomNumbers,
    /// Any layout of the date and time but these.
    ClockLayouts(&'static [&'static str]),
}

/// How a language says what runs next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// Blocks and procedures, and labels, jumps and gosubs beside them.
    Any,
    /// Blocks and procedures alone.
    Structured,
    /// Blocks, procedures, exceptions, and expressions that skip an operand. The writer says what its handlers do, and
    /// then has [`structure`] remove the jumps.
    Exceptions,
    /// Labels and jumps alone. The writer goes on from a [`Linear`](crate::linear::Linear).
    Jumps(Subroutines),
}

/// What a language without procedures has for subroutines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subroutines {
    /// Gosubs, of which this many can be active.
    Gosub(usize),
    /// Nothing, so each call becomes a copy.
    Copied,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variables {
    /// A variable can hold any value, an array or nothing.
    Dynamic,
    /// Each variable holds a whole number or text.
    Static,
}

/// A program that needs only what its target has, as far as the passes can bring it. The writer refuses the rest.
pub struct Fitted {
    pub program: Program,
    pub ranges: ValueRanges,
    /// The differences that the passes brought.
    pub warnings: Vec<Diagnostic>,
}

/// A program as source text. A warning names a [`Difference`](crate::Difference). An error names what could not be written; in its place
/// the text has a comment and a statement that stops the script.
#[derive(Debug)]
pub struct Written {
    pub text: Vec<u8>,
    pub diagnostics: Vec<Diagnostic>,
}
