//! The operations on the terminal's settings.

use super::{Arguments, Yield};
use crate::files::{Files, OpenMode};
use crate::terminal::{CaptureSwitches, Settings};
use crate::{Context, ErrorCode, Fault, Value};
use polyscript_ir::ops::SettingOp;
use std::io::{self, Write};

#[derive(Default)]
pub struct State {
    stored: Option<(Settings, CaptureSwitches)>,
}

pub fn call(op: SettingOp, cx: &mut Context, arguments: Arguments) -> Yield {
    let terminal = &mut cx.terminal;
    let failure = |verb, problem: String| {
        let path = String::from_utf8_lossy(arguments.text(0));
        Fault::new(ErrorCode::FILE, format!("cannot {verb} the settings in {path}: {problem}"))
    };
    match op {
        SettingOp::Get => return Ok(terminal.setting(arguments.choice(0)?).into()),
        SettingOp::GetText => return Ok(Value::text(terminal.settings.text(arguments.choice(0)?))),
        SettingOp::Kept => {
            return Ok(Value::text(terminal.settings.kept(arguments.text(0)).unwrap_or(arguments.text(1))));
        }
        SettingOp::Set => terminal.change_setting(arguments.choice(0)?, arguments.int(1)),
        SettingOp::SetText => terminal.settings.set_text(arguments.choice(0)?, arguments.text(1)),
        SettingOp::Keep => terminal.settings.keep(arguments.text(0), arguments.text(1), false),
        SettingOp::KeepSecret => {
            terminal.add_secret(arguments.text(1));
            terminal.settings.keep(arguments.text(0), arguments.text(1), true);
        }
        SettingOp::ValueOf | SettingOp::ChooseConnection | SettingOp::ChooseTerminal => {
            return Err(super::in_prelude(op));
        }
        SettingOp::StoreSettings => {
            cx.state.setting.stored = Some((terminal.settings.clone(), terminal.capture.switches))
        }
        SettingOp::RestoreSettings => {
            if let Some((settings, switches)) = cx.state.setting.stored.clone() {
                terminal.replace_settings(settings);
                terminal.capture.switches = switches;
            }
        }
        SettingOp::SaveSettings => save(&cx.files, arguments.text(0), &terminal.settings.to_file())
            .map_err(|error| failure("save", error.to_string()))?,
        SettingOp::LoadSettings => {
            let file = cx.files.read(arguments.text(0)).map_err(|error| error.to_string());
            let settings = file.and_then(|file| terminal.settings.with_file(&file));
            terminal.replace_settings(settings.map_err(|problem| failure("load", problem))?);
        }
    }
    Ok(Value::Undef)
}

/// Writes beside the file and renames, so that a reader finds the old settings or the new, never a part.
fn save(files: &Files, path: &[u8], text: &str) -> io::Result<()> {
    let draft = [path, format!(".{}.new", crate::host::system::process_id()).as_bytes()].concat();
    let mut file = files.open(&draft, OpenMode::CreatePrivate)?;
    file.write_all(text.as_bytes())
        .and_then(|()| files.rename(&draft, path))
        .inspect_err(|_| drop(files.remove(&draft)))
}
