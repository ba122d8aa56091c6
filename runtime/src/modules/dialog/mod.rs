//! Questions for the person at the keyboard: boxes on a terminal, and prompts anywhere else.

mod boxes;

use super::gsos::{self, spell};
use super::line::{size, time};
use super::{Arguments, Yield};
use crate::files::{base_name, join};
use crate::host::system::Program;
use crate::{Context, ErrorCode, Fault};
use boxes::Purpose;
use polyscript_ir::ops::{Arrivals, DialogOp, Echo, Ending, FileKind, Located, Pickable, Spelling, natural};
use std::time::Duration;

/// What `#0` to `#6` stand for.
const USUAL_WORDS: [&str; 7] = ["OK", "Cancel", "Yes", "No", "Try Again", "Quit", "Continue"];
const LONGEST_ANSWER: usize = 256;

pub fn call(op: DialogOp, cx: &mut Context, arguments: Arguments) -> Yield {
    Ok(match op {
        DialogOp::Ask => {
            let buttons: Vec<&[u8]> = arguments.from(2).map(|button| button.as_text().unwrap_or_default()).collect();
            ask(cx, arguments.text(0), time(arguments.int(1)), &buttons)?.into()
        }
        DialogOp::PickFile | DialogOp::NameFile if cx.terminal.has_boxes() => {
            let purpose = if op == DialogOp::PickFile {
                Purpose::Open(arguments.choice(1)?)
            } else {
                Purpose::Save(arguments.text(1))
            };
            let path = boxes::pick_file(cx, arguments.text(0), purpose)?;
            chosen(cx, path).into()
        }
        DialogOp::PickFiles if cx.terminal.has_boxes() => {
            let (kind, mut names) = (arguments.choice(1)?, Vec::new());
            while let Some(path) = boxes::pick_file(cx, arguments.text(0), Purpose::OpenMore(kind, names.len()))? {
                names.push([spell(&path, Spelling::AsFile), b"\r".into()].concat());
            }
            names.concat().into()
        }
        DialogOp::PickFile => {
            say(cx, arguments.text(0))?;
            let path = pick_file(cx, arguments.choice(1)?, b"File (Enter cancels): ")?;
            chosen(cx, path).into()
        }
        DialogOp::PickFiles => {
            say(cx, arguments.text(0))?;
            let mut names = Vec::new();
            while let Some(path) = pick_file(cx, arguments.choice(1)?, b"File (Enter ends the list): ")? {
                names.extend(spell(&path, Spelling::AsFile).iter().chain(b"\r"));
            }
            names.into()
        }
        DialogOp::NameFile => {
            say(cx, arguments.text(0))?;
            let path = name_file(cx, arguments.text(1))?;
            chosen(cx, path).into()
        }
        DialogOp::Notice => say(cx, arguments.text(0))?.into(),
        DialogOp::ShowWindow => {
            let window = boxes::saying(cx, arguments.text(0));
            if cx.terminal.show_window(Some(window))? { Ok(()) } else { say(cx, arguments.text(0)) }?.into()
        }
        DialogOp::CloseWindow => cx.terminal.show_window(None).map(drop)?.into(),
        DialogOp::Frame => frame(cx, [0, 1, 2, 3].map(|position| size(arguments.int(position))))?.into(),
        DialogOp::Launch => launch(cx, arguments.text(0))?.into(),
    })
}

/// Shows a message on a line of its own.
pub(super) fn say(cx: &mut Context, message: &[u8]) -> Result<(), Fault> {
    let before: &[u8] = if cx.terminal.console.screen.cursor().column == 0 { b"" } else { b"\r\n" };
    cx.terminal.print(&[before, message, b"\r\n"].concat())
}

/// `None` if the time ran out.
fn answer(cx: &mut Context, prompt: &[u8], limit: Option<Duration>) -> Result<Option<Vec<u8>>, Fault> {
    cx.terminal.print(prompt)?;
    let typed = cx.terminal.input_line(Echo::Shown, Arrivals::Keep, limit, LONGEST_ANSWER)?;
    if cx.terminal.last_ending() == Ending::Complete {
        return Ok(Some(typed.trim_ascii().to_vec()));
    }
    cx.terminal.print(b"\r\n").map(|()| None)
}

fn ask(cx: &mut Context, question: &[u8], limit: Option<Duration>, buttons: &[&[u8]]) -> Result<usize, Fault> {
    let default = buttons.iter().position(|button| button.starts_with(b"^"));
    let names: Vec<Vec<u8>> =
        buttons.iter().map(|button| worded(button.strip_prefix(b"^").unwrap_or(button))).collect();
    let mut prompt = Vec::new();
    for (index, name) in names.iter().enumerate() {
        prompt.extend(
            format!("{}[{}] ", if index == 0 { "" } else { "  " }, index + 1).bytes().chain(name.iter().copied()),
        );
        prompt.extend(if default == Some(index) { &b" (default)"[..] } else { b"" });
    }
    prompt.extend(b": ");
    let initial = |name: &Vec<u8>| name.first().map(u8::to_ascii_lowercase);
    let stands_out = |name: &Vec<u8>| names.iter().filter(|other| initial(other) == initial(name)).count() == 1;
    let at_limit = default.or_else(|| names.iter().position(stands_out));
    if cx.terminal.has_boxes() {
        let chosen = boxes::ask(cx, &worded(question), &names, default, at_limit.and(limit))?;
        return Ok(chosen.or(at_limit).unwrap_or(0) + 1);
    }
    say(cx, &worded(question))?;
    loop {
        let Some(typed) = answer(cx, &prompt, at_limit.and(limit))? else {
            return Ok(at_limit.unwrap_or(0) + 1);
        };
        let begins = |name: &Vec<u8>| name.get(..typed.len()).is_some_and(|head| head.eq_ignore_ascii_case(&typed));
        let begun: Vec<usize> = (0..names.len()).filter(|index| begins(&names[*index])).collect();
        let chosen = (default.filter(|_| typed.is_empty()))
            .or_else(|| size(natural(&typed)?).checked_sub(1).filter(|index| *index < names.len()))
            .or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(&typed)))
            .or_else(|| (begun.len() == 1).then(|| begun[0]));
        if let Some(index) = chosen {
            return Ok(index + 1);
        }
    }
}

fn worded(mut text: &[u8]) -> Vec<u8> {
    let mut words = Vec::new();
    loop {
        let (meant, length) = match text {
            [] => return words,
            [b'#', digit @ b'0'..=b'6', ..] => (USUAL_WORDS[usize::from(digit - b'0')].as_bytes(), 2),
            [b'#', b'#', ..] | [b'*', b'*', ..] => (&text[..1], 2),
            [b'*', b'0'..=b'9', ..] => (&text[..0], 2),
            _ => (&text[..1], 1),
        };
        words.extend_from_slice(meant);
        text = &text[length..];
    }
}

fn fits(cx: &Context, path: &[u8], kind: Pickable) -> bool {
    match kind {
        Pickable::Text => gsos::kind_of(cx, path) == FileKind::Text,
        Pickable::TextOrTeach => matches!(gsos::kind_of(cx, path), FileKind::Text | FileKind::Teach),
        Pickable::Documents => gsos::kind_of(cx, path) != FileKind::Other,
        Pickable::Any | Pickable::Programs => !cx.files.is_folder(path),
    }
}

/// A wrong answer brings the files that there are to choose from.
fn pick_file(cx: &mut Context, kind: Pickable, prompt: &[u8]) -> Result<Option<Vec<u8>>, Fault> {
    while let Some(name) = answer(cx, prompt, None)?.filter(|name| !name.is_empty()) {
        if let Some(path) = gsos::locate(cx, &name, Located::File).ok().filter(|path| fits(cx, path, kind)) {
            return Ok(Some(path));
        }
        let folder = cx.state.gsos.current_folder();
        let mut names = cx.files.list(folder).unwrap_or_default();
        names.retain(|name| gsos::locate(cx, name, Located::File).is_ok() && fits(cx, &join(folder, name), kind));
        say(cx, &[b"No such file. Here are: ", &names.join(&b", "[..])[..]].concat())?;
    }
    Ok(None)
}

fn name_file(cx: &mut Context, suggestion: &[u8]) -> Result<Option<Vec<u8>>, Fault> {
    let prompt = [b"Name (= takes \"", suggestion, b"\", Enter cancels): "].concat();
    while let Some(name) = answer(cx, &prompt, None)?.filter(|name| !name.is_empty()) {
        match gsos::locate(cx, if name == b"=" { suggestion } else { &name }, Located::Place) {
            Ok(path) if cx.files.is_folder(&path) => say(cx, b"That is a folder.")?,
            Ok(path) => return Ok(Some(path)),
            Err(_) => say(cx, b"There is no such folder.")?,
        }
    }
    Ok(None)
}

/// The file's own name. Its folder becomes the current one.
fn chosen(cx: &mut Context, path: Option<Vec<u8>>) -> Vec<u8> {
    path.iter().for_each(|path| cx.state.gsos.go_to_file(path));
    base_name(&path.unwrap_or_default()).to_vec()
}

fn frame(cx: &mut Context, [left, right, top, bottom]: [usize; 4]) -> Result<(), Fault> {
    use crate::terminal::{COLUMNS, ROWS};
    if left >= right || top >= bottom || right >= COLUMNS || bottom >= ROWS {
        return Err(Fault::new(
            ErrorCode::RANGE,
            "a window runs from left to right and from top to bottom of the screen",
        ));
    }
    let cursor = cx.terminal.console.screen.cursor();
    for row in top..=bottom {
        let (edge, fill) = if row == top || row == bottom { (b'+', b'-') } else { (b'|', b' ') };
        cx.terminal.console.screen.move_to(left, row);
        cx.terminal.print(&[&[edge], &vec![fill; right - left - 1][..], &[edge]].concat())?;
    }
    cx.terminal.console.screen.move_to(cursor.column, cursor.row);
    Ok(())
}

fn launch(cx: &mut Context, path: &[u8]) -> Result<(), Fault> {
    let refusal = |why: &dyn std::fmt::Display| {
        Fault::new(ErrorCode::NOT_AVAILABLE, format!("cannot run `{}`: {why}", String::from_utf8_lossy(path)))
    };
    if !cx.permissions.allow_exec || cx.permissions.sandbox {
        return Err(refusal(&"this script may not run programs").hint("`--allow-exec` lets it"));
    }
    let (program, folder) = (cx.files.host_path(path).zip(cx.files.host_path(crate::files::parent(path))))
        .ok_or_else(|| refusal(&"it is not a real file"))?;
    cx.terminal.release_console()?;
    Program::at(&program).in_folder(Some(folder)).run().map_err(|error| refusal(&error))
}
