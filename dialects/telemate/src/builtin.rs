//! The table of built-in procedures. It feeds lowering, suggestions, the writer and the coverage report.

use crate::Variant;
use crate::syntax::Key;
use polyscript_ir::Type;

/// One argument of a built-in procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Value(Type),
    /// It may be left out, with those after it.
    Optional(Type),
    /// A variable that is set.
    Output(Type),
    /// A variable that is read and set.
    Changed(Type),
}

/// Which manuals have a feature. Both variants accept all of either's, and a writer keeps to its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manuals {
    Both,
    Dos,
}

impl Manuals {
    pub fn include(self, variant: Variant) -> bool {
        self == Manuals::Both || variant == Variant::Dos
    }
}

const INT: Slot = Slot::Value(Type::Int32);
const TEXT: Slot = Slot::Value(Type::Text);
const MAYBE_INT: Slot = Slot::Optional(Type::Int32);
const MAYBE_TEXT: Slot = Slot::Optional(Type::Text);
const TO_INT: Slot = Slot::Output(Type::Int32);
const TO_TEXT: Slot = Slot::Output(Type::Text);
const IN_TEXT: Slot = Slot::Changed(Type::Text);

macro_rules! builtins {
    (@slots _) => { None };
    (@slots [$($slot:ident),*]) => { Some(&[$($slot),*]) };
    ($($name:ident $slots:tt $manuals:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Builtin { $($name),* }

        static TABLE: &[(Builtin, &str, Key, Option<&[Slot]>, Manuals)] = &[$(
            (Builtin::$name, stringify!($name), Key::of(stringify!($name).as_bytes()), builtins!(@slots $slots), Manuals::$manuals)
        ),*];
    };
}

builtins! {
    Alarm [MAYBE_TEXT] Dos;
    Append [TEXT] Both;
    At [INT, INT] Dos;
    Atoi [TEXT, TO_INT] Both;
    ChDir [TEXT] Both;
    Clear _ Both;
    Close [] Both;
    ComInCount [TO_INT] Dos;
    ComOutCount [TO_INT] Dos;
    Concat [IN_TEXT, TEXT] Both;
    Create [TEXT] Both;
    Date [TO_TEXT] Both;
    Delay [INT] Both;
    Delete [TEXT] Both;
    Dial [MAYBE_TEXT] Both;
    Dos [MAYBE_TEXT] Dos;
    ExitTelemate [MAYBE_INT] Dos;
    FileExist [TEXT, TO_INT] Both;
    FileSize [TEXT, TO_INT] Both;
    Get [TO_TEXT] Both;
    GetCh [TO_TEXT] Both;
    HangUp [] Both;
    Image [MAYBE_TEXT] Both;
    Input [TO_TEXT] Both;
    InputCh [TO_TEXT] Both;
    Itoa [INT, TO_TEXT] Both;
    Keystroke [TEXT] Dos;
    Length [TEXT, TO_INT] Both;
    LoadFon [TEXT] Dos;
    LoadKey [TEXT] Dos;
    LoadMac [TEXT] Dos;
    LoadPad [TEXT] Dos;
    LogOff [] Both;
    LogOn [MAYBE_TEXT] Both;
    LogPause [] Both;
    LogResume [] Both;
    Open [TEXT] Both;
    Print _ Both;
    Put _ Both;
    Query _ Both;
    Read [TO_TEXT] Both;
    ReadCh [TO_TEXT] Both;
    Receive [TEXT, MAYBE_TEXT] Both;
    Rename [TEXT, TEXT] Both;
    Script [TEXT] Both;
    Seek [INT] Both;
    Send [TEXT, MAYBE_TEXT] Both;
    Set _ Both;
    Stop [] Both;
    StrDel [IN_TEXT, INT, INT] Both;
    StrIns [IN_TEXT, TEXT, INT] Both;
    StrPos [TEXT, TEXT, TO_INT] Both;
    StrSet [IN_TEXT, TEXT, INT, INT] Both;
    SubStr [TEXT, INT, INT, TO_TEXT] Both;
    Tell [TO_INT] Both;
    Time [TO_TEXT] Both;
    Usage [TEXT] Dos;
    WaitFor _ Both;
    WaitUntil [TEXT] Both;
    When [TEXT, TEXT] Both;
    WhenIdle [INT, TEXT] Both;
    WhereX [TO_INT] Dos;
    WhereY [TO_INT] Dos;
    Write _ Both;
}

impl Builtin {
    pub fn all() -> impl Iterator<Item = Builtin> {
        TABLE.iter().map(|row| row.0)
    }

    pub fn find(name: &[u8]) -> Option<Builtin> {
        Builtin::of(Key::of(name))
    }

    pub fn of(key: Key) -> Option<Builtin> {
        TABLE.iter().find(|row| row.2 == key).map(|row| row.0)
    }

    /// The first whose work the operation does.
    pub fn doing(op: polyscript_ir::Op) -> Option<Builtin> {
        Builtin::all().find(|builtin| builtin.operation() == Some(op))
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    /// `None` if its arguments follow a rule of their own.
    pub fn slots(self) -> Option<&'static [Slot]> {
        TABLE[self as usize].3
    }

    pub fn manuals(self) -> Manuals {
        TABLE[self as usize].4
    }
}
