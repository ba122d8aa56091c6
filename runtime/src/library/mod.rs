//! What the core operations and the native twins do, one module for each group in the table of operations.

#![expect(clippy::unit_arg, reason = "`act().into()` is how an arm acts and yields nothing")]

mod arguments;
pub(crate) mod capture;
pub(crate) mod clock;
pub(crate) mod control;
pub(crate) mod dial;
pub(crate) mod dynamic;
pub(crate) mod file;
pub(crate) mod int;
pub(crate) mod keys;
pub(crate) mod line;
pub(crate) mod logic;
pub(crate) mod math;
pub(crate) mod screen;
pub(crate) mod setting;
pub(crate) mod text;
pub(crate) mod transfer;

pub use arguments::Arguments;

use crate::modules::{
    calendar, canvas, dialog, dos, editor, format, gsos, named, native, pattern, process, prose, replace, socket,
};
use crate::{Context, Fault, Value};
use polyscript_ir::Op;

/// What an operation yields. One that yields nothing yields [`Value::Undef`].
pub type Yield = Result<Value, Fault>;

macro_rules! library {
    ($($variant:ident => $module:ident),* $(,)?) => {
        #[inline(never)]
        pub fn call(op: Op, cx: &mut Context, arguments: Arguments) -> Yield {
            call_inline(op, cx, arguments)
        }

        /// Where the operation is a constant, this leaves only its own case, in the groups that are inlined too.
        #[cfg_attr(tail_calls, inline(always))]
        pub(crate) fn call_inline(op: Op, cx: &mut Context, arguments: Arguments) -> Yield {
            match op { $(Op::$variant(op) => $module::call(op, cx, arguments)),* }
        }
    };
}

library! {
    Capture => capture,
    Clock => clock,
    Control => control,
    Dial => dial,
    Dynamic => dynamic,
    File => file,
    Int => int,
    Keys => keys,
    Line => line,
    Logic => logic,
    Math => math,
    Screen => screen,
    Setting => setting,
    Text => text,
    Transfer => transfer,
    Calendar => calendar,
    Canvas => canvas,
    Dialog => dialog,
    Dos => dos,
    Editor => editor,
    Format => format,
    Gsos => gsos,
    Module => named,
    Native => native,
    Pattern => pattern,
    Process => process,
    Prose => prose,
    Replace => replace,
    Socket => socket,
}

/// The answer for an operation whose definition in the prelude runs in its place.
#[cold]
pub(crate) fn in_prelude(op: impl Into<Op>) -> Fault {
    Fault::fatal(format!("internal error: {} has no native twin", op.into()))
}

/// What the groups remember between operations.
#[derive(Default)]
pub(crate) struct State {
    pub dynamic: dynamic::State,
    pub control: control::State,
    pub file: file::State,
    pub setting: setting::State,
    pub math: math::State,
    pub lines: text::LineIndex,
    pub canvas: canvas::State,
    pub dos: dos::State,
    pub gsos: gsos::State,
    pub named: named::State,
    pub native: native::State,
    pub pattern: pattern::State,
    pub editor: editor::State,
    pub socket: socket::State,
    pub replace: replace::State,
}
