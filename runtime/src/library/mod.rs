//! What each operation does, one module for each group in the table of operations.

#![expect(clippy::unit_arg, reason = "`act().into()` is how an arm acts and yields nothing")]

mod arguments;
pub(crate) mod calendar;
pub(crate) mod capture;
pub(crate) mod clock;
pub(crate) mod control;
pub(crate) mod dial;
pub(crate) mod dialog;
pub(crate) mod disk;
pub(crate) mod dynamic;
pub(crate) mod editor;
pub(crate) mod folder;
pub(crate) mod int;
pub(crate) mod keys;
pub(crate) mod line;
pub(crate) mod logic;
pub(crate) mod math;
pub(crate) mod pattern;
pub(crate) mod phrase;
pub(crate) mod process;
pub(crate) mod replace;
pub(crate) mod screen;
pub(crate) mod setting;
pub(crate) mod socket;
pub(crate) mod stream;
pub(crate) mod string;
pub(crate) mod text;
pub(crate) mod transfer;
pub(crate) mod volume;

pub use arguments::Arguments;

use crate::{Context, Fault, Value};
use polyscript_ir::Op;

/// What an operation yields. One that yields nothing yields [`Value::Undef`].
pub type Yield = Result<Value, Fault>;

macro_rules! library {
    ($($variant:ident => $module:ident),* $(,)?) => {
        #[inline]
        pub fn call(op: Op, cx: &mut Context, arguments: Arguments) -> Yield {
            match op { $(Op::$variant(op) => $module::call(op, cx, arguments)),* }
        }
    };
}

library! {
    Logic => logic,
    Int => int,
    Text => text,
    Dynamic => dynamic,
    Control => control,
    Disk => disk,
    Line => line,
    Screen => screen,
    Keys => keys,
    Dial => dial,
    Setting => setting,
    Capture => capture,
    Transfer => transfer,
    Clock => clock,
    Math => math,
    String => string,
    Calendar => calendar,
    Stream => stream,
    Folder => folder,
    Process => process,
    Pattern => pattern,
    Phrase => phrase,
    Editor => editor,
    Volume => volume,
    Socket => socket,
    Dialog => dialog,
    Replace => replace,
}

/// What the groups remember between operations.
#[derive(Default)]
pub(crate) struct State {
    pub dynamic: dynamic::State,
    pub control: control::State,
    pub disk: disk::State,
    pub setting: setting::State,
    pub math: math::State,
    pub stream: stream::State,
    pub folder: folder::State,
    pub pattern: pattern::State,
    pub editor: editor::State,
    pub volume: volume::State,
    pub socket: socket::State,
    pub replace: replace::State,
}
