//! What the language remembers between statements, kept in hidden globals.
//!
//! Each starts at zero, false or empty, which is what Run resets it to. Loaded code shares them by name, and the
//! underscore in a name keeps it apart from any variable of the script's.

use polyscript_ir::{Event, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    Failed,
    Matched,
    MatchString,
    /// The key that `If Keyboard` tests.
    Keyboard,
    FailureCode,
    /// In seconds.
    Timeout,
    /// A `LetterCase`.
    Case,
    FlushOff,
    /// The latest `If` did not hold, and no `Else` has followed.
    ElseDue,
    DiskErrorsOff,
    Rate,
    Turbo,
    DisplayClosed,
    StoredX,
    StoredY,
    /// What Store Variables saved of a numbered variable.
    Stored(u8),
    Loop(LoopPart, u8),
    StoredLoop(LoopPart, u8),
    /// The quote, token and replacement characters.
    Marks,
    /// The marks may be other than the usual ones, or statements may be traced.
    Unusual,
    /// The labels of the script that is running, each between two line feeds.
    Labels,
    /// Where the labels after the statement being loaded begin.
    LabelsAfter,
    /// The place in `Labels` of the one to jump to.
    Target,
    HandlerName(Event),
    HandlerTarget(Event),
    /// Statements that are still to go through the loader.
    Pending,
    /// Which statement of the script is loading them.
    Site,
    /// The text being loaded, which Resume loads again.
    Fragment,
    /// What a loaded statement asks its script to do.
    Signal,
    /// What Expand Variable gets back from the loader.
    Expansion,
    ChainPath,
    ChainEntry,
    /// The number of scripts that chained and have not been returned to or popped.
    ChainDepth,
    /// How many of those are too old to return to.
    ChainsLost,
    /// How many scripts are waiting for a chained one, popped or not.
    ChainsNested,
    /// An array of the paths of those scripts.
    Chainers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LoopPart {
    Value,
    Stop,
    /// Negative to count down, and zero once the loop is over.
    Step,
    /// Which statement began the loop.
    Site,
    /// The loaded statements that followed it.
    Pending,
}

/// Something that other commands must allow for, if the script does it anywhere.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Usage {
    Tracing,
    /// The script, or one that it runs, can look at the capture buffer.
    Capture,
    AutoSave,
    ClosedDisplay,
    DiskErrors,
    IdleTimer,
    Triggers,
    /// The script, or one that it runs, can ask about the phone-book entry that was used last.
    PhoneItems,
    /// The script draws on the graphic screen.
    Canvas,
}

impl State {
    pub fn declaration(self) -> (String, Type) {
        let part = |part| match part {
            LoopPart::Value => ("value", Type::Int64),
            LoopPart::Stop => ("stop", Type::Int64),
            LoopPart::Step => ("step", Type::Int64),
            LoopPart::Site => ("site", Type::Int64),
            LoopPart::Pending => ("pending", Type::Text),
        };
        let event = |event: Event| format!("{event:?}").to_ascii_lowercase();
        let (name, ty) = match self {
            State::Failed => ("has_failed", Type::Bool),
            // No variable can have a name that begins like a built-in item's.
            State::Matched => ("matched", Type::Int32),
            State::MatchString => ("match_string", Type::Text),
            State::Keyboard => ("last_key", Type::Text),
            State::FailureCode => ("failure_code", Type::Int32),
            State::Timeout => ("timeout", Type::Int64),
            State::Case => ("case_sensitive", Type::Int32),
            State::FlushOff => ("flush_off", Type::Bool),
            State::ElseDue => ("else_due", Type::Bool),
            State::DiskErrorsOff => ("disk_errors_off", Type::Bool),
            State::Rate => ("rate", Type::Int64),
            State::Turbo => ("turbo_on", Type::Bool),
            State::DisplayClosed => ("display_closed", Type::Bool),
            State::StoredX => ("stored_x", Type::Int32),
            State::StoredY => ("stored_y", Type::Int32),
            State::Stored(digit) => return (format!("stored_{digit}"), Type::Dynamic),
            State::Loop(which, number) => return (format!("for{number}_{}", part(which).0), part(which).1),
            State::StoredLoop(which, number) => return (format!("stored{number}_{}", part(which).0), part(which).1),
            State::Marks => ("current_marks", Type::Text),
            State::Unusual => ("reads_unusually", Type::Bool),
            State::Labels => ("all_labels", Type::Text),
            State::LabelsAfter => ("labels_after", Type::Int64),
            State::Target => ("jump_target", Type::Int32),
            State::HandlerName(which) => return (format!("on_{}_label", event(which)), Type::Text),
            State::HandlerTarget(which) => return (format!("on_{}_target", event(which)), Type::Int32),
            State::Pending => ("load_pending", Type::Text),
            State::Site => ("load_site", Type::Int64),
            State::Fragment => ("load_text", Type::Text),
            State::Signal => ("load_signal", Type::Int32),
            State::Expansion => ("load_expansion", Type::Text),
            State::ChainPath => ("chain_path", Type::Text),
            State::ChainEntry => ("chain_entry", Type::Text),
            State::ChainDepth => ("chain_depth", Type::Int64),
            State::ChainsLost => ("chains_lost", Type::Int64),
            State::ChainsNested => ("chains_nested", Type::Int64),
            State::Chainers => ("chain_scripts", Type::Dynamic),
        };
        (name.to_owned(), ty)
    }
}
