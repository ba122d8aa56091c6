//! The table of operations: one file a subject, one row an operation.
//!
//! A row gives a name, a signature, an effect and a [`Kind`]. The verifier, the printer, the optimizer and the evaluator all
//! work from it. Operations take values and yield at most one; none has an output parameter.

#[macro_use]
mod table;

mod capture;
mod clock;
mod control;
mod dial;
mod dynamic;
mod file;
mod foreign;
mod int;
mod keys;
mod line;
mod logic;
mod math;
mod screen;
mod setting;
mod text;
mod transfer;

pub use capture::*;
pub use clock::*;
pub use control::*;
pub use dial::*;
pub use dynamic::*;
pub use file::*;
pub use foreign::*;
pub use int::*;
pub use keys::*;
pub use line::*;
pub use logic::*;
pub use math::*;
pub use screen::*;
pub use setting::*;
pub use table::{Choice, Effect, Kind, Operand, Shape, Signature, shapes};
pub use text::*;
pub use transfer::*;

macro_rules! groups {
    ($($variant:ident($group:ident)),* $(,)?) => {
        /// Any operation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Op { $($variant($group)),* }

        impl Op {
            pub fn signature(self) -> &'static Signature {
                match self { $(Op::$variant(op) => op.signature()),* }
            }

            /// The operation that is printed as `group.name`.
            pub fn named(group: &str, name: &str) -> Option<Op> {
                Op::all().find(|op| op.signature().name == name && op.signature().group == group)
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
    Math(MathOp),
    Control(ControlOp),
    File(FileOp),
    Line(LineOp),
    Screen(ScreenOp),
    Keys(KeysOp),
    Dial(DialOp),
    Setting(SettingOp),
    Capture(CaptureOp),
    Transfer(TransferOp),
    Clock(ClockOp),
    Calendar(CalendarOp),
    Canvas(CanvasOp),
    Dialog(DialogOp),
    Dos(DosOp),
    Editor(EditorOp),
    Format(FormatOp),
    Gsos(GsosOp),
    Module(ModuleOp),
    Native(NativeOp),
    Pattern(PatternOp),
    Process(ProcessOp),
    Prose(ProseOp),
    Replace(ReplaceOp),
    Socket(SocketOp),
}
