//! The table of options for `SET` and `QUERY`.

use crate::builtin::Manuals;
use crate::syntax::Key;
use polyscript_ir::Type;
use polyscript_ir::ops::{CaptureSwitch, EntryField, FolderKind, LogSwitch, Setting, SettingOp, TextSetting};

/// Where an option's value lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// In a setting whose unit is this many times smaller.
    Setting(Setting, i64),
    Switch(Setting),
    Text(TextSetting),
    Capture(CaptureSwitch),
    Log(LogSwitch),
    Folder(FolderKind),
    /// In the phone book's current entry, so it can only be queried.
    Entry(EntryField),
    /// Kept under the option's name, with this first value. The terminal's own setting follows from it.
    Steers(i64, SettingOp),
    /// Kept under the option's name, with this first value, for a procedure that reads it.
    Remembered(i64),
    /// Kept under the option's name, with this first value, to no effect for this reason.
    Kept(i64, &'static str),
    KeptText(&'static str),
}

pub struct Entry {
    pub name: &'static str,
    pub home: Home,
    /// The words that stand for 0, 1 and so on.
    pub words: &'static [&'static str],
}

const SWITCH: &[&str] = &["Off", "On"];

const WINDOWS: &str = "it belongs to Telemate's own windows and keys";
const MEMORY: &str = "it manages DOS memory";
const SOUND: &str = "there is no speaker to play";
const TABLES: &str = "there are no translation tables";
const NUMBERS: &str = "the phone book's numbers are dialled as they stand";

macro_rules! options {
    (@words) => { &[] };
    (@words $words:expr) => { $words };
    ($($name:ident $home:expr $(, $words:expr)?;)*) => {
        pub static OPTIONS: &[Entry] = &[$(Entry { name: stringify!($name), home: $home, words: options!(@words $($words)?) }),*];
    };
}

options! {
    AddLineFeed Home::Switch(Setting::AddLineFeed);
    AddReturn Home::Switch(Setting::AddReturn);
    AlarmSound Home::Kept(2, SOUND);
    AlarmTime Home::Remembered(ALARM_SECONDS);
    AltKeys Home::Kept(1, WINDOWS);
    AutoRedial Home::Switch(Setting::RedialOnCarrierLoss);
    AutoStop Home::Switch(Setting::StopOnCarrierLoss);
    AutoWrap Home::Switch(Setting::AutoWrap);
    Baud Home::Setting(Setting::Baud, 1);
    Bell Home::Switch(Setting::Bell);
    Capture Home::Kept(1, "the backscroll is the user's own terminal's");
    CharPacing Home::Setting(Setting::TextCharacterDelay, 100);
    ConfirmHangUp Home::Kept(0, WINDOWS);
    Connection Home::Steers(0, SettingOp::ChooseConnection), &["Modem", "Computer", "Fossil", "BIOS"];
    Data Home::Setting(Setting::DataBits, 1);
    DateFormat Home::Kept(0, "it never affected scripts");
    DestBs Home::Switch(Setting::DestructiveBackspace);
    DialAttempt Home::Setting(Setting::DialAttempts, 1);
    DialList Home::Text(TextSetting::DialList);
    DialPause Home::Setting(Setting::DialPause, 1000);
    DialTime Home::Setting(Setting::DialTime, 1000);
    DirEdit Home::KeptText(WINDOWS);
    DirDownload Home::Folder(FolderKind::Downloads);
    DirImage Home::Folder(FolderKind::Images);
    DirLog Home::Folder(FolderKind::Logs);
    DirScript Home::Folder(FolderKind::Scripts);
    DirTelemate Home::Folder(FolderKind::Program);
    DirUpload Home::Folder(FolderKind::Uploads);
    DirView Home::KeptText(WINDOWS);
    DirWrite Home::KeptText(WINDOWS);
    ExpandBlankLine Home::Switch(Setting::TextPadBlankLines);
    ExtAlarm Home::Kept(0, SOUND);
    ExtendedPacing Home::Setting(Setting::CharacterDelay, 100);
    GuessFile Home::Switch(Setting::GuessFile);
    GuessInitial Home::Kept(0, WINDOWS);
    Incoming Home::Kept(0, TABLES);
    LinePacing Home::Setting(Setting::TextLineDelay, 100);
    LocalEcho Home::Switch(Setting::LocalEcho);
    LogFilter Home::Capture(CaptureSwitch::Filtered);
    LogHeading Home::Log(LogSwitch::Heading);
    MaxDosShell Home::Kept(0, MEMORY);
    MultiLine Home::Switch(Setting::DropOtherLines);
    Music Home::Kept(1, SOUND);
    Outgoing Home::Kept(0, TABLES);
    PaceChar Home::Setting(Setting::TextPrompt, 1);
    Parity Home::Setting(Setting::Parity, 1), &["None", "Odd", "Even", "Space", "Mark"];
    Port Home::Kept(1, "`--line` names the port");
    Prefix Home::Kept(1, NUMBERS);
    Printer Home::Kept(0, "there is no printer port");
    QuoteString Home::KeptText(WINDOWS);
    RtsCts Home::Switch(Setting::RtsCts);
    ScreenSaver Home::Kept(0, WINDOWS);
    ScriptEcho Home::Switch(Setting::ShowIncoming);
    Stop Home::Setting(Setting::StopBits, 1);
    StripHighBit Home::Switch(Setting::StripHighBit);
    Suffix Home::Kept(1, NUMBERS);
    SwapToDisk Home::Kept(0, MEMORY);
    SwapToEms Home::Kept(0, MEMORY);
    Tag Home::Kept(0, WINDOWS), &["Space", "Crlf", "Comma"];
    Terminal Home::Steers(1, SettingOp::ChooseTerminal), &["TTY", "ANSI", "VT52", "VT102", "AVATAR", "PRISM"];
    UsageLog Home::Log(LogSwitch::Usage);
    XonXoff Home::Switch(Setting::XonXoff);
    zASCII Home::Switch(Setting::UploadAsText);
    zAutoDownload Home::Switch(Setting::AutoDownload);
    zRecovery Home::Switch(Setting::ResumeDownloads);
    Board Home::Entry(EntryField::Name);
    Phone Home::Entry(EntryField::Number);
    Password Home::Entry(EntryField::Password);
    Total Home::Entry(EntryField::Calls);
    LastCall Home::Entry(EntryField::LastCall);
    Memo Home::Entry(EntryField::Memo);
}

/// How long an alarm is shown until a script says otherwise.
pub const ALARM_SECONDS: i64 = 10;

impl Entry {
    /// Two options can share their first eight letters, so the whole name is tried first.
    pub fn find(name: &[u8]) -> Option<&'static Entry> {
        let whole = OPTIONS.iter().find(|option| option.name.as_bytes().eq_ignore_ascii_case(name));
        whole.or_else(|| OPTIONS.iter().find(|option| Key::of(option.name.as_bytes()) == Key::of(name)))
    }

    pub fn ty(&self) -> Type {
        match self.home {
            Home::Entry(EntryField::Calls) => Type::Int32,
            Home::Text(_) | Home::Folder(_) | Home::Entry(_) | Home::KeptText(_) => Type::Text,
            _ => Type::Int32,
        }
    }

    /// The words that its manual has for 0, 1 and so on.
    pub fn tokens(&self) -> &'static [&'static str] {
        if matches!(self.home, Home::Switch(_) | Home::Capture(_) | Home::Log(_)) { SWITCH } else { self.words }
    }

    /// The number that a word stands for. `On` and `Off` serve any option that holds one.
    pub fn word(&self, key: Key) -> Option<i64> {
        let among = |words: &[&str]| words.iter().position(|word| Key::of(word.as_bytes()) == key);
        among(self.words).or_else(|| among(SWITCH)).filter(|_| self.ty() == Type::Int32).map(|number| number as i64)
    }

    pub fn manuals(&self) -> Manuals {
        if ["AutoStop", "GuessFile", "zAutoDownload"].contains(&self.name) { Manuals::Both } else { Manuals::Dos }
    }
}
