//! The operations on the modem and the phone book.

use super::{Arguments, Yield};
use crate::Context;
use polyscript_ir::ops::{DialOp, EntryField};
use polyscript_transports::phone_book::PhoneBook;

pub fn call(op: DialOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let terminal = &mut cx.terminal;
    let index = || usize::try_from(arguments.int(0)).ok().and_then(|number| number.checked_sub(1));
    let number = |index: Option<usize>| index.map_or(0, |index| index + 1);
    Ok(match op {
        DialOp::DialNumber => terminal.dial_number(arguments.text(0))?.into(),
        DialOp::DialEntry => index().map_or(Ok(false), |index| terminal.dial_entry(index))?.into(),
        DialOp::DialList => number(terminal.dial_list()?).into(),
        DialOp::DialThese | DialOp::HasEntry => return Err(super::in_prelude(op)),
        DialOp::InitModem => terminal.init_modem()?.into(),
        DialOp::ConnectedEntry => {
            if terminal.poll_carrier()? { number(terminal.dialler.current_entry()).max(1) } else { 0 }.into()
        }
        DialOp::CurrentEntry => number(terminal.dialler.current_entry()).into(),
        DialOp::EntryCount => terminal.dialler.entries().len().into(),
        DialOp::FindEntry => {
            let name = arguments.text(0).trim_ascii();
            let mut indices = 0..terminal.dialler.entries().len();
            number(indices.find(|index| terminal.entry_field(*index, EntryField::Name).eq_ignore_ascii_case(name)))
                .into()
        }
        DialOp::Entry => {
            let field = arguments.choice(1)?;
            index().map(|index| terminal.entry_field(index, field)).unwrap_or_default().into()
        }
        DialOp::LoadPhoneBook => load(cx, arguments.text(0)).into(),
    })
}

/// `password_env` is not looked up here: a script could write a book that names any variable.
fn load(cx: &mut Context, path: &[u8]) -> bool {
    let Ok(file) = cx.files.read(path) else { return false };
    PhoneBook::parse(&file)
        .map(|book| cx.terminal.set_phone_book(book))
        .map_err(|problem| cx.terminal.warn(format!("{}:{problem}", String::from_utf8_lossy(path))))
        .is_ok()
}
