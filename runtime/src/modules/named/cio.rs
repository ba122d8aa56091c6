//! `cio`: the cursor, colours and single keys, on the terminal's screen.

use super::call::{Call, FEW_ARGUMENTS};
use super::{Module, Yield, mask};
use crate::terminal::OutputRoute;
use crate::{Fault, Value};
use polyscript_ir::ops::{Arrivals, ScreenOp};

/// Grey on black is how the console began, so it stands for the user's own colours.
const USUAL_COLOURS: i64 = 0x07;

#[derive(Default)]
pub struct Cio {
    /// A key that a test for one has taken from the keyboard.
    waiting: Option<u8>,
    title: Option<Vec<u8>>,
}

impl Module for Cio {
    fn call(&mut self, function: &str, call: &mut Call) -> Yield {
        let least = match function {
            "gotoxy" => 2,
            "sbsetcw" => 3,
            "sbsettitle" | "sbsetcur" | "sbsetcol" => 1,
            _ => 0,
        };
        call.require_count(least, FEW_ARGUMENTS)?;
        let route = &mut call.cx.terminal.console.route;
        // The screen has to see what is printed, to know where the cursor is.
        *route = if function == "sbdetach" { OutputRoute::Nowhere } else { OutputRoute::Screen.max(*route) };
        let is_attached = *route != OutputRoute::Nowhere;
        match function {
            "gotoxy" if is_attached => call.operate(ScreenOp::MoveTo, &[call.int(0).into(), call.int(1).into()]),
            "sbcls" if is_attached => call.operate(ScreenOp::Clear, &[]),
            // The original's header misspells the name.
            "sbcurx" | "sbcurzx" => call.operate(ScreenOp::Column, &[]),
            "sbcury" => call.operate(ScreenOp::Row, &[]),
            "sbsizx" | "sbscrx" | "sbmaxx" => call.operate(ScreenOp::Width, &[]),
            "sbsizy" | "sbscry" | "sbmaxy" => call.operate(ScreenOp::Height, &[]),
            "sbsetcol" => call.print(colours(call.int(0)).as_bytes()),
            "sbsetcur" => call.print(if call.int(0) == 0 { b"\x1b[?25l" } else { b"\x1b[?25h" }),
            "sbgettitle" => Ok(self.title.clone().into()),
            "sbsettitle" => {
                let title = self.title.insert(call.text(0));
                if is_attached { call.cx.terminal.console.set_title(title).map(Value::from) } else { Ok(Value::Undef) }
            }
            "sbkbhit" => {
                if self.waiting.is_none() {
                    self.waiting = call.cx.terminal.poll_key()?;
                }
                Ok(mask(self.waiting.is_some()))
            }
            "sbgetch" => Ok(self.key(call)?.map_or(-1, i64::from).into()),
            "sbgetche" => {
                let key = self.key(call)?;
                call.print(key.as_slice())?;
                Ok(key.map_or(-1, i64::from).into())
            }
            // Ctrl-C always ends a run, and the window's size is its user's to choose.
            "sbbreak" | "sbnobreak" | "sbsetcw" => Ok(Value::Undef),
            "sbdetach" | "gotoxy" | "sbcls" => Ok(Value::Undef),
            _ => call.unknown(),
        }
    }
}

impl Cio {
    fn key(&mut self, call: &mut Call) -> Result<Option<u8>, Fault> {
        self.waiting.take().map_or_else(|| call.cx.terminal.input_key(Arrivals::Keep, None), |key| Ok(Some(key)))
    }
}

/// The sequence for a PC's attribute byte, whose halves each have bits for blue, green, red and brightness.
fn colours(attribute: i64) -> String {
    let ansi = |half: i64| (half & 1) << 2 | half & 2 | (half & 4) >> 2;
    let code = |half: i64, base: i64| base + ansi(half) + if half & 8 == 0 { 0 } else { 60 };
    match attribute & 0xff {
        USUAL_COLOURS => "\x1b[0m".into(),
        both => format!("\x1b[0;{};{}m", code(both, 30), code(both >> 4, 40)),
    }
}
