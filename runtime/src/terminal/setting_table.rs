//! The numeric settings as the terminal reads them: a typed field for each, grouped by the part that it steers.

use super::screen::Emulation;
use crate::files::apple::Wrapper;
use polyscript_ir::ops::Setting;
use polyscript_transports::line::{Flow, Parity, PortSettings};
use std::time::Duration;

/// In the order of the numbers that stand for them.
pub const PARITIES: [Parity; 5] = [Parity::None, Parity::Odd, Parity::Even, Parity::Space, Parity::Mark];
const EMULATIONS: [Emulation; 6] =
    [Emulation::Teletype, Emulation::Ansi, Emulation::Vt52, Emulation::Vt102, Emulation::Apple, Emulation::Avatar];

/// A row is `Setting = default => field: Type`. The default is a number as a script would give it, and 0 if left out.
macro_rules! table {
    ($($(#[$doc:meta])* $group:ident: $Group:ident { $($name:ident $(= $default:literal)? => $field:ident: $type:ty,)* })*) => {
        $($(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $Group { $(pub $field: $type),* })*

        #[derive(Clone, Copy)]
        pub struct Typed { $(pub $group: $Group),* }

        impl Typed {
            pub fn new(numbers: &[i32]) -> Typed {
                Typed { $($group: $Group { $($field: FromNumber::from_number(numbers[Setting::$name as usize])),* }),* }
            }
        }

        pub fn default(setting: Setting) -> i32 {
            match setting { $($(Setting::$name => 0 $(+ $default)?,)*)* }
        }
    };
}

table! {
    /// What the script asks of a serial port. `None` leaves that part as it is.
    port: PortRequest {
        Baud => baud: Option<usize>,
        DataBits => data_bits: Option<usize>,
        Parity => parity: Option<Parity>,
        StopBits => stop_bits: Option<usize>,
        RtsCts => rts_cts: bool,
        XonXoff => xon_xoff: bool,
    }
    /// The settings that bear on the screen.
    screen: Modes {
        Emulation = 1 => emulation: Emulation,
        AutoWrap = 1 => wrap: bool,
        Bell = 1 => bell: bool,
        DestructiveBackspace => destructive_backspace: bool,
        AddLineFeed => add_line_feed: bool,
        AddReturn => add_return: bool,
        ShowControls => show_controls: bool,
    }
    /// What happens to text that arrives.
    input: InputSettings {
        ShowIncoming = 1 => shown: bool,
        RemoteEcho => remote_echo: bool,
        RemoveLineFeeds => remove_line_feeds: bool,
        StripHighBit => strip_high_bit: bool,
        StripNulls => strip_nulls: bool,
        IdleLimit => idle_limit: Option<Duration>,
    }
    /// How text is sent.
    output: OutputSettings {
        LocalEcho => local_echo: bool,
        SendLineFeeds => send_line_feeds: bool,
        CharacterDelay => character_delay: Option<Duration>,
        LineDelay => line_delay: Option<Duration>,
    }
    /// What keys mean.
    keys: KeySettings {
        DeleteIsBackspace = 1 => delete_is_backspace: bool,
        KeyLock => locked: bool,
        EscapeStops => escape_stops: bool,
    }
    /// What the carrier means to the script.
    carrier: CarrierSettings {
        AssumeCarrier => assumed: bool,
        StopOnCarrierLoss => stop_on_loss: bool,
        RedialOnCarrierLoss => redial_on_loss: bool,
    }
    /// How calls are made.
    dial: DialSettings {
        DropOtherLines => drop_other_lines: bool,
        DialAttempts => attempts: Option<usize>,
        DialPause = 2_000 => pause: Option<Duration>,
        DialTime = 60_000 => time: Option<Duration>,
        InitBeforeDial = 1 => init_first: bool,
    }
    /// Transfers that have a protocol.
    transfer: TransferSettings {
        AutoDownload = 1 => auto_download: bool,
        ResumeDownloads = 1 => resume: bool,
        UploadAsText => as_text: bool,
        RelaxedTransfers => relaxed: bool,
        TransferErrors = 10 => errors: Option<usize>,
        SendAhead = 1 => send_ahead: bool,
        ShowProgress = 1 => show_progress: bool,
        GuessFile = 1 => guess_file: bool,
        UnwrapBinary2 => unwrap_binary_2: bool,
        UnwrapMacBinary => unwrap_mac_binary: bool,
        UploadWrapper => wrapper: Option<Wrapper>,
        SendResourceFork => send_resource_fork: bool,
    }
    /// Uploads of plain text.
    text_upload: TextUploadSettings {
        TextCharacterDelay => character_delay: Option<Duration>,
        TextLineDelay => line_delay: Option<Duration>,
        TextPrompt => prompt: Option<usize>,
        TextPromptTime = 10_000 => prompt_time: Option<Duration>,
        TextPadBlankLines => pad_blank_lines: bool,
        TextFoldWidth => fold_width: Option<usize>,
        TextShown = 1 => shown: bool,
    }
}

impl Typed {
    /// Whether the eighth bit of each byte is not data.
    pub fn has_seven_bits(&self) -> bool {
        self.port.data_bits == Some(7)
    }

    /// Whether the eighth bit is cleared in text that arrives.
    pub fn strips_high_bit(&self) -> bool {
        self.input.strip_high_bit || self.has_seven_bits()
    }

    /// What the watches' searches are built from.
    pub fn watch_inputs(&self) -> [bool; 4] {
        [self.strips_high_bit(), self.input.strip_nulls, self.input.remove_line_feeds, self.transfer.auto_download]
    }
}

impl PortRequest {
    /// A value that no port has leaves that part as it is.
    pub fn applied_to(self, current: PortSettings) -> PortSettings {
        PortSettings {
            baud: self.baud.map_or(current.baud, |baud| baud as u32),
            data_bits: self.data_bits.filter(|bits| (5..=8).contains(bits)).map_or(current.data_bits, |n| n as u8),
            parity: self.parity.unwrap_or(current.parity),
            stop_bits: self.stop_bits.filter(|bits| *bits <= 2).map_or(current.stop_bits, |n| n as u8),
            flow: match (self.rts_cts, self.xon_xoff) {
                (true, _) => Flow::RtsCts,
                (false, true) => Flow::XonXoff,
                (false, false) => Flow::None,
            },
        }
    }
}

trait FromNumber {
    fn from_number(number: i32) -> Self;
}

macro_rules! from_number {
    ($number:ident: $($type:ty => $value:expr,)*) => {
        $(impl FromNumber for $type { fn from_number($number: i32) -> Self { $value } })*
    };
}

// A count or a time in milliseconds is `None` unless it is above 0.
from_number! { n:
    bool => n != 0,
    Option<usize> => (n > 0).then_some(n as usize),
    Option<Duration> => (n > 0).then(|| Duration::from_millis(n as u64)),
    Option<Parity> => PARITIES.get(n as usize).copied(),
    Option<Wrapper> => [None, Some(Wrapper::Binary2), Some(Wrapper::MacBinary)].get(n as usize).copied().flatten(),
    Emulation => EMULATIONS.get(n as usize).copied().unwrap_or(Emulation::Ansi),
}
