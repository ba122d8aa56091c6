//! What a script has added to the menu: a list of scripts, and ten keys that type a text or start a transfer.

use super::Parting;
use super::menu::{Entry, Outcome};
use crate::files::{PathStyle, base_name, parent};
use crate::terminal::Terminal;
use polyscript_ir::ops::{Choice, KEY_ACTION, KEY_TEXT, MENU_FILE, Protocol};

/// The keys of a menu file's scripts, and so the most that it can list.
const SCRIPT_KEYS: &[u8] = b"123456789abcdefghijklmnopqrstuvwxyz";
const LONGEST_LABEL: usize = 40;

impl Terminal {
    pub(super) fn shortcuts(&self) -> impl Iterator<Item = Entry> {
        let scripts = self.kept_text(MENU_FILE).map(|path| {
            let label = format!("Scripts in {}", String::from_utf8_lossy(base_name(&path)));
            Entry::parting(b'm', label, move |terminal| terminal.pick_listed_script(&path))
        });
        scripts.into_iter().chain(b"1234567890".iter().filter_map(|digit| self.shortcut(*digit)))
    }

    fn shortcut(&self, digit: u8) -> Option<Entry> {
        let kept = |family: &str| self.kept_text(&format!("{family}{}", char::from(digit)));
        if let Some(text) = kept(KEY_TEXT) {
            let shown = self.code_page().to_utf8(&self.mask_bytes(&text)).replace(char::is_control, " ");
            return Some(Entry::typing(digit, format!("Type: {:.LONGEST_LABEL$}", shown.trim()), text));
        }
        let action = String::from_utf8(kept(KEY_ACTION)?).ok()?;
        let (verb, name) = action.split_once(' ')?;
        let protocol = *Protocol::ALL.iter().find(|protocol| protocol.name() == name)?;
        let name = super::transfers::name_of(protocol)?;
        Some(match verb {
            "upload" => Entry::new(digit, format!("Upload by {name}"), move |terminal| terminal.upload_by(protocol)),
            _ => Entry::new(digit, format!("Download by {name}"), move |terminal| terminal.download_by(protocol)),
        })
    }

    /// Each line of the file names a script, from the file's own folder. Lines that name none are passed over.
    fn pick_listed_script(&mut self, path: &[u8]) -> Outcome {
        let files = self.transfers.files.clone();
        let list = files.read(path).unwrap_or_default();
        let names = list.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
        let scripts = names.filter_map(|name| files.resolve_in(parent(path), PathStyle::GsOs, name).ok());
        let entry = |(key, script): (&u8, Vec<u8>)| {
            let label = String::from_utf8_lossy(base_name(&script)).into_owned();
            Entry::parting(*key, label, |_| Ok(Some(Parting::RunScript(script))))
        };
        let scripts = scripts.filter(|script| files.exists(script) && !files.is_folder(script));
        let entries: Vec<Entry> = SCRIPT_KEYS.iter().zip(scripts).map(entry).collect();
        if entries.is_empty() {
            return self.note("No line of the menu file names a script in its folder.").map(|()| None);
        }
        self.pick("Run a script", entries)
    }

    fn kept_text(&self, name: &str) -> Option<Vec<u8>> {
        self.settings.kept(name.as_bytes()).filter(|text| !text.is_empty()).map(Vec::from)
    }
}
