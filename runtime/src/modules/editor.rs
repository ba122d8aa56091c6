//! The texts that a script edits.

use super::{Arguments, Yield};
use crate::vm::value::Buffer;
use crate::{Context, ErrorCode, Fault, Value, memory};
use polyscript_ir::ops::{CLIPBOARD, EditorOp};

#[derive(Default)]
pub struct State {
    editors: [Option<Editor>; CLIPBOARD as usize + 1],
}

struct Editor {
    text: Buffer,
    changed: bool,
}

pub fn call(op: EditorOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let (editors, number, given) = (&mut cx.state.editor.editors, arguments.int(0), arguments.text(1));
    let slot = usize::try_from(number).ok().and_then(|number| editors.get_mut(number));
    let slot = slot.ok_or_else(|| Fault::new(ErrorCode::RANGE, format!("there is no script editor {number}")))?;
    let text = slot.as_ref().map_or(&[][..], |editor| editor.text.bytes());
    let filled =
        |changed| memory::admit(given.len()).map(|()| Some(Editor { text: Buffer::new(given.to_vec()), changed }));
    match op {
        EditorOp::InUse => return Ok(slot.is_some().into()),
        EditorOp::Contents if slot.is_none() && number != CLIPBOARD => {
            let fault = Fault::new(ErrorCode::FILE, format!("script editor {number} is not in use"));
            return Err(fault.hint("create it or load it first"));
        }
        EditorOp::Contents => return memory::admit(text.len()).map(|()| Value::text(text)),
        EditorOp::Size => return Ok(text.len().into()),
        EditorOp::Changed => return Ok(slot.as_ref().is_some_and(|editor| editor.changed).into()),
        EditorOp::Load => *slot = filled(false)?,
        EditorOp::Edit if text == given => {}
        EditorOp::Edit => *slot = filled(true)?,
        EditorOp::Append => match slot {
            Some(editor) => {
                editor.text.append(given)?;
                editor.changed = true;
            }
            None => *slot = filled(true)?,
        },
        EditorOp::MarkSaved => slot.iter_mut().for_each(|editor| editor.changed = false),
        EditorOp::Clear => *slot = None,
        EditorOp::ClearAll => editors[..CLIPBOARD as usize].fill_with(|| None),
    }
    Ok(Value::Undef)
}
