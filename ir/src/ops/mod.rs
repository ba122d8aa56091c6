//! The table of operations: one file a subject, one row an operation.
//!
//! A row gives a name, a signature and an effect. The verifier, the printer, the optimizer and the evaluator all
//! work from it. Operations take values and yield at most one; none has an output parameter.

#[macro_use]
mod table;

mod calendar;
mod capture;
mod clock;
mod control;
mod dial;
mod dialog;
mod disk;
mod dynamic;
mod editor;
mod folder;
mod int;
mod keys;
mod line;
mod logic;
mod math;
mod pattern;
mod phrase;
mod process;
mod replace;
mod screen;
mod setting;
mod socket;
mod stream;
mod string;
mod text;
mod transfer;
mod volume;

pub use calendar::*;
pub use capture::*;
pub use clock::*;
pub use control::*;
pub use dial::*;
pub use dialog::*;
pub use disk::*;
pub use dynamic::*;
pub use editor::*;
pub use folder::*;
pub use int::*;
pub use keys::*;
pub use line::*;
pub use logic::*;
pub use math::*;
pub use pattern::*;
pub use phrase::*;
pub use process::*;
pub use replace::*;
pub use screen::*;
pub use setting::*;
pub use socket::*;
pub use stream::*;
pub use string::*;
pub use table::{Choice, Effect, Operand, Shape, Signature, shapes};
pub use text::*;
pub use transfer::*;
pub use volume::*;

macro_rules! groups {
    ($($variant:ident($group:ident)),* $(,)?) => {
        /// Any operation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op { $($variant($group)),* }

        impl Op {
            pub fn signature(self) -> &'static Signature {
                match self { $(Op::$variant(op) => op.signature()),* }
            }

            pub fn all() -> impl Iterator<Item = Op> {
                std::iter::empty()$(.chain($group::ALL.iter().map(|op| Op::$variant(*op))))*
            }
        }

        $(impl From<$group> for Op {
            fn from(op: $group) -> Op {
                Op::$variant(op)
            }
        })*
    };
}

groups! {
    Logic(LogicOp),
    Int(IntOp),
    Text(TextOp),
    Dynamic(DynamicOp),
    Control(ControlOp),
    Disk(DiskOp),
    Line(LineOp),
    Screen(ScreenOp),
    Keys(KeysOp),
    Dial(DialOp),
    Setting(SettingOp),
    Capture(CaptureOp),
    Transfer(TransferOp),
    Clock(ClockOp),
    Math(MathOp),
    String(StringOp),
    Calendar(CalendarOp),
    Stream(StreamOp),
    Folder(FolderOp),
    Process(ProcessOp),
    Pattern(PatternOp),
    Phrase(PhraseOp),
    Editor(EditorOp),
    Volume(VolumeOp),
    Socket(SocketOp),
    Dialog(DialogOp),
    Replace(ReplaceOp),
}
