//! The ways in which a translation can differ from its source: the code of each warning, and what it can change.

use crate::passes::uses;
use polyscript_ir::ops::{DosOp, Effect, GsosOp, Setting, TransferOp};
use polyscript_ir::{Diagnostic, Op, Program, Span, Type};

/// Something about a run that a difference can change. Verification holds all the others equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Screen,
    Sent,
    Files,
    Status,
    Timing,
    /// Which statements run, or what a variable holds, and so anything that happens afterwards.
    Flow,
}

impl Change {
    pub fn name(self) -> &'static str {
        match self {
            Change::Screen => "the screen",
            Change::Sent => "the bytes sent",
            Change::Files => "files",
            Change::Status => "the exit status",
            Change::Timing => "timing",
            Change::Flow => "the flow",
        }
    }
}

/// A row is `Name "code" [what it can change] "what it means";`.
macro_rules! differences {
    ($($name:ident $code:literal [$($change:ident),*] $summary:literal;)*) => {
        /// A kind of difference. Every warning of a pass or a writer is one of these.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Difference { $(#[doc = $summary] $name),* }

        impl Difference {
            pub const ALL: &[Difference] = &[$(Difference::$name),*];

            pub fn code(self) -> &'static str {
                [$($code),*][self as usize]
            }

            pub fn summary(self) -> &'static str {
                [$($summary),*][self as usize]
            }

            pub fn changes(self) -> &'static [Change] {
                match self { $(Difference::$name => &[$(Change::$change),*]),* }
            }
        }
    };
}

differences! {
    Unmasked "unmasked" [Screen] "A secret is not masked in traces and recordings, and local echo shows it.";
    Display "display" [Screen] "The target's screen shows something in another way, or not at all.";
    Macros "macros" [Sent, Timing] "A macro in text that is sent does something else.";
    Sending "sending" [Sent, Timing] "The target lacks a setting for how text is sent.";
    ExitStatus "exit-status" [Status] "The script ends with another status.";
    Pause "pause" [Timing] "A pause has another length.";
    FileContents "file-contents" [Files] "A file gets other bytes or another name, or is not written.";
    Cursor "cursor" [Flow] "The screen differs, and the script looks at it.";
    ReadBack "read-back" [Flow] "A file differs, and the script looks at files.";
    TimeLimit "time-limit" [Flow] "A wait or a read gives up at another time, or never.";
    LetterCase "letter-case" [Flow] "The target has another rule on capital and small letters.";
    LongText "long-text" [Flow] "Text is cut at another length.";
    TextEdge "text-edge" [Flow] "A text function differs for an unusual operand, such as empty text or position 0.";
    TextToNumber "text-to-number" [Flow] "Text that is not a plain whole number is read in another way.";
    NumberRange "number-range" [Flow] "A number can be outside the target's range, or be divided by zero.";
    Undefined "undefined" [Flow] "An undefined value becomes 0 or empty text.";
    ArraySize "array-size" [Flow] "An array has limited room, and no undefined elements.";
    Clock "clock" [Flow] "Dates and times have another zone, range or precision, or random numbers another sequence.";
    HostText "host-text" [Flow] "A wait or a read sees other text from the host.";
    Keyboard "keyboard" [Flow] "An answer is asked for or read in another way.";
    Setting "setting" [Flow] "The target lacks a setting, which stays as it is.";
    Dialling "dialling" [Flow] "A call is made, tested or ended in another way.";
    Transfer "transfer" [Flow] "A file transfer has other terms.";
    FileName "file-name" [Flow] "A file's name is read by the target's rules.";
    FileError "file-error" [Flow] "Trouble with a file has another outcome.";
    Handler "handler" [Flow] "A handler or an automatic reply interrupts the script in another way, or not at all.";
    Nesting "nesting" [Flow] "Another number of calls can be active at once.";
    OtherScript "other-script" [Flow] "Another script is found or started in another way.";
    Program "program" [Flow] "A program is run without the permission that the source needs.";
    ComputedScript "computed-script" [Flow] "A value that the source reads as script is taken as data.";
}

impl Difference {
    /// The difference that a diagnostic warns of.
    pub fn of(diagnostic: &Diagnostic) -> Option<Difference> {
        Difference::ALL.iter().copied().find(|it| Some(it.code()) == diagnostic.code)
    }

    /// `message` says what differs at this place.
    pub fn at(self, span: Span, message: impl Into<String>) -> Diagnostic {
        let label = format!("this can change {}", self.changes_in_words());
        Diagnostic { code: Some(self.code()), ..Diagnostic::warning(span, message).label(label) }
    }

    /// What comes of leaving out a change to this setting.
    pub fn of_setting(setting: Setting) -> Difference {
        use Setting::*;
        match setting {
            ShowIncoming | LocalEcho | ShowControls | AutoWrap | Bell => Difference::Display,
            AddLineFeed | AddReturn | ShowProgress | TextShown => Difference::Display,
            RemoteEcho | SendLineFeeds => Difference::Sending,
            CharacterDelay | LineDelay | TextCharacterDelay | TextLineDelay => Difference::Sending,
            TextPadBlankLines | TextFoldWidth => Difference::Sending,
            UnwrapBinary2 | UnwrapMacBinary => Difference::FileContents,
            _ => Difference::Setting,
        }
    }

    /// Whether it can make no difference until the statement that it is given at has run.
    pub fn is_of_one_statement(self) -> bool {
        !matches!(self, Difference::ArraySize | Difference::Nesting)
    }

    pub fn changes_in_words(self) -> String {
        let names: Vec<_> = self.changes().iter().map(|change| change.name()).collect();
        names.join(" and ")
    }
}

/// For each difference that the program could notice, what it then is: one that can change the flow.
pub fn noticed(program: &Program) -> Vec<(Difference, Difference)> {
    let reads_screen = |op: Op| matches!(op, Op::Screen(_)) && op.signature().effect == Effect::Reads;
    let reads_file = |op: Op| match op {
        Op::Gsos(GsosOp::Locate | GsosOp::LocateAll) => false,
        Op::File(_) | Op::Gsos(_) | Op::Native(_) | Op::Capture(_) => {
            op.signature().effect == Effect::Reads || !matches!(op.signature().result.ty, Type::Nothing | Type::Bool)
        }
        _ => matches!(op, Op::Transfer(TransferOp::Upload) | Op::Dos(DosOp::SendFiles | DosOp::LogState)),
    };
    let reads_clock = |op: Op| matches!(op, Op::Clock(_) | Op::Calendar(_)) && op.signature().effect == Effect::Reads;
    let all = [
        (uses(program, reads_screen), Difference::Display, Difference::Cursor),
        (uses(program, reads_file), Difference::FileContents, Difference::ReadBack),
        (uses(program, reads_clock), Difference::Pause, Difference::Clock),
    ];
    all.into_iter().filter(|(is_noticed, ..)| *is_noticed).map(|(_, from, to)| (from, to)).collect()
}
