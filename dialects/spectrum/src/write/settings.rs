//! Settings: those that a script changes, and those that it needs from the start.

use super::{Done, Writer};
use crate::CODE_PAGE;
use crate::lower::NATIVE_DISPLAY;
use polyscript_ir::ops::{Choice, Setting, SettingOp, TextSetting};
use polyscript_ir::{CodePage, Expr, Span};
use polyscript_translate::{Difference, Refusal, is_harmless};

/// The terminal's own display, where a language names no other.
const ANSI: i64 = 1;
const VT102: i64 = 3;

const RATES: [i64; 17] =
    [50, 75, 110, 135, 150, 300, 600, 1200, 1800, 2400, 3600, 4800, 7200, 9600, 19200, 38400, 57600];

/// A switch, its command, and the words for off and on.
const SWITCHES: [(Setting, &str, [&str; 2]); 18] = [
    (Setting::LocalEcho, "Duplex", ["Full", "Half"]),
    (Setting::AssumeCarrier, "DCD", ["On", "Off"]),
    (Setting::EscapeStops, "ScriptLock", ["On", "Off"]),
    (Setting::RemoteEcho, "Echo", OFF_ON),
    (Setting::SendLineFeeds, "SendLFs", OFF_ON),
    (Setting::RtsCts, "Handshake", OFF_ON),
    (Setting::XonXoff, "XonXoff", OFF_ON),
    (Setting::ShowIncoming, "Screen", OFF_ON),
    (Setting::ShowControls, "ShowControls", OFF_ON),
    (Setting::Bell, "Sound", OFF_ON),
    (Setting::KeyLock, "KeyLock", OFF_ON),
    (Setting::RemoveLineFeeds, "RemoveLFs", OFF_ON),
    (Setting::StripHighBit, "LowASCII", OFF_ON),
    (Setting::StripNulls, "NullStrip", OFF_ON),
    (Setting::AutoDownload, "AutoReceive", OFF_ON),
    (Setting::ResumeDownloads, "AutoResume", OFF_ON),
    (Setting::RelaxedTransfers, "RelaxedXfers", OFF_ON),
    (Setting::TextPadBlankLines, "PadCR", OFF_ON),
];
const OFF_ON: [&str; 2] = ["Off", "On"];

/// What the statements so far depend on.
#[derive(Default)]
pub struct Needs {
    /// The host's text comes to the screen.
    pub reads_line: bool,
    /// It matters whether line feeds and nulls from the host are seen.
    pub sees_every_byte: bool,
    /// Escape can be the key that is read.
    pub reads_keys: bool,
    /// Something is shown that is more than lines of ASCII.
    pub shows_controls: bool,
    pub has_triggers: bool,
    pub uses_files: bool,
    /// The last statement that sets a handler.
    pub handler: Option<Span>,
    /// How long the listing was after the latest read.
    pub follows_input: Option<usize>,
    pub opening: Vec<String>,
}

impl Writer<'_> {
    /// The commands that make Spectrum's defaults the source's, where that can matter.
    pub(super) fn opening(&mut self) -> Vec<String> {
        let (needs, default) = (&self.needs, |setting| self.linear.defaults.get(&setting).copied());
        let emulation = default(Setting::Emulation).unwrap_or(ANSI);
        let shows = (needs.reads_line || needs.shows_controls) && emulation != NATIVE_DISPLAY;
        let turned_off = [
            (Setting::RemoveLineFeeds, needs.sees_every_byte),
            (Setting::StripNulls, needs.sees_every_byte),
            (Setting::EscapeStops, needs.reads_keys),
        ];
        let turned_off = turned_off.into_iter().filter(|(setting, matters)| *matters && default(*setting).is_none());
        (display(emulation).filter(|_| shows).into_iter())
            .chain(turned_off.filter_map(|(setting, _)| switch(setting, 0)))
            .chain(needs.uses_files.then(|| "Set DiskErrors Off".to_owned()))
            .chain(needs.opening.iter().cloned())
            .collect()
    }

    /// What the display that [`opening`](Self::opening) chooses shows for bytes above 127.
    pub(super) fn characters(&self) -> CodePage {
        let emulation = self.linear.defaults.get(&Setting::Emulation).copied().unwrap_or(ANSI);
        if emulation == ANSI { CodePage::Ibm437 } else { CODE_PAGE }
    }

    /// `None` for an operation that Spectrum has no command for.
    pub(super) fn setting(&mut self, op: SettingOp, operands: &[Expr]) -> Option<Done> {
        match (op, operands) {
            (SettingOp::Set, [setting, value]) => {
                return Some(self.change(Setting::from_number(setting.as_int()?)?, value));
            }
            (SettingOp::SetText, [setting, value]) => match TextSetting::from_number(setting.as_int()?)? {
                TextSetting::InitString => return Some(self.with_string("Set InitString", value)),
                TextSetting::DialList => self.dial_list = Some(value.as_text()?.to_vec()),
                _ => return None,
            },
            (SettingOp::Keep, [name, value]) if let Some(done) = self.set_element(name, value) => return Some(done),
            // It has no effect of its own, and what would read it back is refused.
            (SettingOp::Keep, _) if operands.iter().all(is_harmless) => {}
            (SettingOp::StoreSettings, _) => self.command("Store Settings"),
            (SettingOp::RestoreSettings, _) => self.command("Restore Settings"),
            _ => return None,
        }
        Some(Ok(()))
    }

    fn change(&mut self, setting: Setting, value: &Expr) -> Done {
        let command = match (setting, self.values.constant(value)) {
            (Setting::IdleLimit, _) => Some(format!("Set IdleTimer {}", self.seconds(value)?)),
            (Setting::DialTime, Some(1000..=999_000)) => Some(format!("Set ConnectWait {}", self.seconds(value)?)),
            (_, None) => return Err(Refusal(format!("a value for `{}` that the run decides", setting.name()))),
            (Setting::StopOnCarrierLoss, Some(0)) => return Ok(()),
            (Setting::Baud, Some(rate)) => RATES.contains(&rate).then(|| format!("Set Baud {rate}")),
            (Setting::Emulation, Some(emulation)) => {
                self.needs.shows_controls = true;
                display(emulation)
            }
            (_, Some(value)) => {
                self.needs.shows_controls |= setting == Setting::LocalEcho && value != 0;
                if setting == Setting::LocalEcho && value != 0 && self.linear.program.code_page != self.characters() {
                    self.warn(
                        Difference::Display,
                        "a character that is not ASCII may look different when it is echoed",
                    );
                }
                switch(setting, value)
            }
        };
        match command {
            Some(command) => self.command(command),
            None => self.warn(
                Difference::of_setting(setting),
                format!("Spectrum cannot set `{}` to this, so that is left out", setting.name()),
            ),
        }
        Ok(())
    }
}

fn switch(wanted: Setting, value: i64) -> Option<String> {
    let (_, name, words) = SWITCHES.iter().find(|(setting, ..)| *setting == wanted)?;
    Some(format!("Set {name} {}", words[usize::from(value != 0)]))
}

fn display(emulation: i64) -> Option<String> {
    let known = [(ANSI, "ANSI"), (VT102, "VT100"), (NATIVE_DISPLAY, "Spectrum Text")];
    known.iter().find(|(number, _)| *number == emulation).map(|(_, name)| format!("Set OnlineDisplay \"{name}\""))
}
