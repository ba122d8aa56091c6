//! The terminal's settings, how they take effect, and the file that they are saved in.

use super::Terminal;
use super::setting_table::{self, PARITIES, Typed};
use polyscript_ir::ops::{Choice, Setting, TextSetting};
use polyscript_transports::line::{Flow, PortSettings};
use polyscript_transports::saved_text;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

const FILE_VERSION: u32 = 1;

#[derive(Clone)]
pub struct Settings {
    /// As the script gave them, since it may read them back or save them. The terminal goes by `typed`.
    numbers: [i32; Setting::ALL.len()],
    typed: Typed,
    texts: [Vec<u8>; TextSetting::ALL.len()],
    /// Values that a script keeps under names of its own.
    kept: BTreeMap<Vec<u8>, Vec<u8>>,
    secret_names: BTreeSet<Vec<u8>>,
}

impl std::ops::Deref for Settings {
    type Target = Typed;

    fn deref(&self) -> &Typed {
        &self.typed
    }
}

impl Settings {
    pub fn new(port: PortSettings) -> Settings {
        let mut numbers = std::array::from_fn(|index| setting_table::default(Setting::ALL[index]));
        port_numbers(port).into_iter().for_each(|(setting, number)| numbers[setting as usize] = number);
        Settings {
            numbers,
            typed: Typed::new(&numbers),
            texts: Default::default(),
            kept: BTreeMap::new(),
            secret_names: BTreeSet::new(),
        }
    }

    pub fn text(&self, setting: TextSetting) -> &[u8] {
        &self.texts[setting as usize]
    }

    pub fn set_text(&mut self, setting: TextSetting, value: &[u8]) {
        self.texts[setting as usize] = value.into();
    }

    /// The indexes of the entries to dial.
    pub fn dial_list(&self) -> Vec<usize> {
        let words = self.text(TextSetting::DialList).split(|byte| !byte.is_ascii_digit());
        words.filter_map(|word| str::from_utf8(word).ok()?.parse::<usize>().ok()?.checked_sub(1)).collect()
    }

    pub fn set_dial_list(&mut self, list: &[usize]) {
        let numbers: Vec<String> = list.iter().map(|index| (index + 1).to_string()).collect();
        self.set_text(TextSetting::DialList, numbers.join(" ").as_bytes());
    }

    pub fn kept(&self, name: &[u8]) -> Option<&[u8]> {
        self.kept.get(name).map(Vec::as_slice)
    }

    pub fn keep(&mut self, name: &[u8], value: &[u8], secret: bool) {
        self.kept.insert(name.into(), value.into());
        if secret {
            self.secret_names.insert(name.into());
        }
    }

    pub fn to_file(&self) -> String {
        let text = |bytes: &Vec<u8>| bytes.iter().copied().map(char::from).collect::<String>();
        let file = SettingsFile {
            version: FILE_VERSION,
            secrets: self.secret_names.iter().map(text).collect(),
            numbers: Setting::NAMES.iter().map(|name| name.to_string()).zip(self.numbers).collect(),
            texts: TextSetting::NAMES.iter().map(|name| name.to_string()).zip(self.texts.iter().map(text)).collect(),
            kept: self.kept.iter().map(|(name, value)| (text(name), text(value))).collect(),
        };
        // Numbers and strings under string keys always serialize.
        toml::to_string(&file).unwrap_or_default()
    }

    /// These settings, changed by whatever a file gives.
    pub fn with_file(&self, file: &[u8]) -> Result<Settings, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let text = saved_text::decode(file);
        let Versioned { version } = saved_text::parse_toml(&text)?;
        if version != FILE_VERSION {
            return Err(format!("it is version {version}, and this polyscript reads version {FILE_VERSION}"));
        }
        let file: SettingsFile = saved_text::parse_toml(&text)?;
        let bytes = |text: &String| text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect::<Vec<u8>>();
        let index = |names: &[&str], name: &str| {
            let found = names.iter().position(|known| known.eq_ignore_ascii_case(name));
            found.ok_or_else(|| format!("there is no setting `{name}`"))
        };
        let mut settings = self.clone();
        for (name, value) in file.numbers {
            settings.numbers[index(Setting::NAMES, &name)?] = value;
        }
        for (name, value) in &file.texts {
            settings.texts[index(TextSetting::NAMES, name)?] = bytes(value);
        }
        for folder in [TextSetting::DownloadFolder, TextSetting::UploadFolder] {
            let path = settings.text(folder);
            // The user may have named a folder outside the root, which a file may then repeat.
            if path != self.text(folder) && (path.starts_with(b"/") || path.split(|b| *b == b'/').any(|p| p == b"..")) {
                return Err(format!("{} is outside the root", folder.name()));
            }
        }
        settings.kept = file.kept.iter().map(|(name, value)| (bytes(name), bytes(value))).collect();
        settings.secret_names.extend(file.secrets.iter().map(bytes));
        settings.typed = Typed::new(&settings.numbers);
        Ok(settings)
    }
}

/// The settings that say what a port does, with their numbers.
pub fn port_numbers(port: PortSettings) -> [(Setting, i32); 6] {
    [
        (Setting::Baud, port.baud as i32),
        (Setting::DataBits, port.data_bits.into()),
        (Setting::Parity, PARITIES.iter().position(|parity| *parity == port.parity).unwrap_or(0) as i32),
        (Setting::StopBits, port.stop_bits.into()),
        (Setting::RtsCts, (port.flow == Flow::RtsCts).into()),
        (Setting::XonXoff, (port.flow == Flow::XonXoff).into()),
    ]
}

/// In text, each character from U+0000 to U+00FF is one byte.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SettingsFile {
    version: u32,
    /// The names in `kept` whose values must not be shown.
    secrets: Vec<String>,
    numbers: BTreeMap<String, i32>,
    texts: BTreeMap<String, String>,
    kept: BTreeMap<String, String>,
}

impl Terminal {
    pub fn setting(&self, setting: Setting) -> i32 {
        self.settings.numbers[setting as usize]
    }

    pub fn change_setting(&mut self, setting: Setting, value: i64) {
        if setting == Setting::Baud && value > 0 && self.link.line.as_ref().is_some_and(|line| line.port().is_none()) {
            self.warn(format!(
                "this line has no speed, so {value} baud has no effect; a serial or rfc2217 line has one"
            ));
        }
        let before = self.settings.watch_inputs();
        self.settings.numbers[setting as usize] = value.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        self.settings.typed = Typed::new(&self.settings.numbers);
        self.apply_settings(before);
    }

    pub(super) fn set_port(&mut self, port: PortSettings) {
        let before = self.settings.watch_inputs();
        port_numbers(port).into_iter().for_each(|(setting, number)| self.settings.numbers[setting as usize] = number);
        self.settings.typed = Typed::new(&self.settings.numbers);
        self.apply_settings(before);
    }

    pub(crate) fn replace_settings(&mut self, settings: Settings) {
        let secrets = settings.secret_names.iter().filter_map(|name| settings.kept(name));
        secrets.for_each(|secret| self.add_secret(secret));
        let before = std::mem::replace(&mut self.settings, settings).watch_inputs();
        self.apply_settings(before);
    }

    fn apply_settings(&mut self, watch_inputs: [bool; 4]) {
        self.console.screen.set_modes(self.settings.screen);
        self.link.stopped &= self.settings.port.xon_xoff;
        if self.settings.watch_inputs() != watch_inputs {
            self.watches.restart();
        }
        if let Some(line) = &mut self.link.line
            && let Some(current) = line.port()
            && self.settings.port.applied_to(current) != current
        {
            line.configure(self.settings.port.applied_to(current));
            self.link.pass_on_notice(&mut self.journal);
        }
    }
}
