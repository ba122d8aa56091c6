//! The terminal's settings, how they take effect, and the file that they are saved in.

use super::Terminal;
use super::screen::{Emulation, Modes};
use polyscript_ir::ops::{Choice, Setting, TextSetting};
use polyscript_transports::line::{Flow, Parity, PortSettings};
use polyscript_transports::saved_text;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

const FILE_VERSION: u32 = 1;

/// In the order of the numbers that stand for them.
const PARITIES: [Parity; 5] = [Parity::None, Parity::Odd, Parity::Even, Parity::Space, Parity::Mark];
const EMULATIONS: [Emulation; 5] =
    [Emulation::Teletype, Emulation::Ansi, Emulation::Vt52, Emulation::Vt102, Emulation::Apple];

#[derive(Clone)]
pub struct Settings {
    numbers: [i32; Setting::ALL.len()],
    texts: [Vec<u8>; TextSetting::ALL.len()],
    /// Values that a script keeps under names of its own.
    kept: BTreeMap<Vec<u8>, Vec<u8>>,
    secret_names: BTreeSet<Vec<u8>>,
}

impl Settings {
    pub fn new(port: PortSettings) -> Settings {
        let default = |setting| match setting {
            Setting::Baud => port.baud as i32,
            Setting::DataBits => port.data_bits.into(),
            Setting::Parity => PARITIES.iter().position(|parity| *parity == port.parity).unwrap_or(0) as i32,
            Setting::StopBits => port.stop_bits.into(),
            Setting::RtsCts => (port.flow == Flow::RtsCts).into(),
            Setting::XonXoff => (port.flow == Flow::XonXoff).into(),
            Setting::Emulation
            | Setting::ShowIncoming
            | Setting::AutoWrap
            | Setting::Bell
            | Setting::DeleteIsBackspace
            | Setting::InitBeforeDial
            | Setting::AutoDownload
            | Setting::ResumeDownloads
            | Setting::SendAhead
            | Setting::ShowProgress
            | Setting::GuessFile
            | Setting::TextShown => 1,
            Setting::DialTime => 60_000,
            Setting::DialPause => 2_000,
            Setting::TransferErrors => 10,
            Setting::TextPromptTime => 10_000,
            _ => 0,
        };
        Settings {
            numbers: std::array::from_fn(|index| default(Setting::ALL[index])),
            texts: Default::default(),
            kept: BTreeMap::new(),
            secret_names: BTreeSet::new(),
        }
    }

    #[inline]
    pub fn get(&self, setting: Setting) -> i32 {
        self.numbers[setting as usize]
    }

    #[inline]
    pub fn is_on(&self, setting: Setting) -> bool {
        self.get(setting) != 0
    }

    /// Whether the eighth bit of each byte is not data.
    pub fn has_seven_bits(&self) -> bool {
        self.get(Setting::DataBits) == 7
    }

    /// Whether the eighth bit is cleared in text that arrives.
    pub fn strips_high_bit(&self) -> bool {
        self.is_on(Setting::StripHighBit) || self.has_seven_bits()
    }

    /// `None` for 0.
    pub fn count(&self, setting: Setting) -> Option<usize> {
        usize::try_from(self.get(setting)).ok().filter(|count| *count > 0)
    }

    /// `None` for 0.
    pub fn time(&self, setting: Setting) -> Option<Duration> {
        self.count(setting).map(|milliseconds| Duration::from_millis(milliseconds as u64))
    }

    pub fn text(&self, setting: TextSetting) -> &[u8] {
        &self.texts[setting as usize]
    }

    pub fn set_text(&mut self, setting: TextSetting, value: &[u8]) {
        self.texts[setting as usize] = value.into();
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

    pub fn screen_modes(&self) -> Modes {
        Modes {
            emulation: EMULATIONS.get(self.get(Setting::Emulation) as usize).copied().unwrap_or(Emulation::Ansi),
            wrap: self.is_on(Setting::AutoWrap),
            bell: self.is_on(Setting::Bell),
            destructive_backspace: self.is_on(Setting::DestructiveBackspace),
            add_line_feed: self.is_on(Setting::AddLineFeed),
            add_return: self.is_on(Setting::AddReturn),
            show_controls: self.is_on(Setting::ShowControls),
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
            if settings.text(folder).starts_with(b"/")
                || settings.text(folder).split(|b| *b == b'/').any(|p| p == b"..")
            {
                return Err(format!("{} is outside the root", folder.name()));
            }
        }
        settings.kept = file.kept.iter().map(|(name, value)| (bytes(name), bytes(value))).collect();
        settings.secret_names.extend(file.secrets.iter().map(bytes));
        Ok(settings)
    }

    /// A value that no port has leaves that part as it is.
    fn port(&self, current: PortSettings) -> PortSettings {
        let within =
            |setting, range: std::ops::RangeInclusive<i32>| Some(self.get(setting)).filter(|n| range.contains(n));
        PortSettings {
            baud: within(Setting::Baud, 1..=i32::MAX).map_or(current.baud, |baud| baud as u32),
            data_bits: within(Setting::DataBits, 5..=8).map_or(current.data_bits, |bits| bits as u8),
            parity: within(Setting::Parity, 0..=4).map_or(current.parity, |index| PARITIES[index as usize]),
            stop_bits: within(Setting::StopBits, 1..=2).map_or(current.stop_bits, |bits| bits as u8),
            flow: match (self.is_on(Setting::RtsCts), self.is_on(Setting::XonXoff)) {
                (true, _) => Flow::RtsCts,
                (false, true) => Flow::XonXoff,
                (false, false) => Flow::None,
            },
        }
    }

    /// What the watches' searches were built from.
    fn watch_inputs(&self) -> [bool; 4] {
        let is_on = |setting| self.is_on(setting);
        [
            self.strips_high_bit(),
            is_on(Setting::StripNulls),
            is_on(Setting::RemoveLineFeeds),
            is_on(Setting::AutoDownload),
        ]
    }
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
        self.settings.get(setting)
    }

    pub fn change_setting(&mut self, setting: Setting, value: i64) {
        let before = self.settings.watch_inputs();
        self.settings.numbers[setting as usize] = value.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        self.apply_settings(before);
    }

    pub(crate) fn replace_settings(&mut self, settings: Settings) {
        let secrets = settings.secret_names.iter().filter_map(|name| settings.kept(name));
        secrets.for_each(|secret| self.add_secret(secret));
        let before = std::mem::replace(&mut self.settings, settings).watch_inputs();
        self.apply_settings(before);
    }

    fn apply_settings(&mut self, watch_inputs: [bool; 4]) {
        self.screen.set_modes(self.settings.screen_modes());
        self.link.stopped &= self.settings.is_on(Setting::XonXoff);
        if self.settings.watch_inputs() != watch_inputs {
            self.watches.restart();
        }
        if let Some(line) = &mut self.link.line
            && let Some(current) = line.port()
            && self.settings.port(current) != current
        {
            line.configure(self.settings.port(current));
            self.pass_on_notice();
        }
    }
}
