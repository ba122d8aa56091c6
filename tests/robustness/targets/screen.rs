//! The screen.

use polyscript_ir::CodePage;
use polyscript_ir::ops::Setting;
use polyscript_runtime::Fault;
use polyscript_runtime::host::{Kind, Pace, World};
use polyscript_runtime::terminal::{Options, Terminal};
use polyscript_transports::line::{Endpoint, Line, Wake};
use std::time::Duration;

/// Whatever is shown, in whatever emulation, stdout gets UTF-8 and no sequence but those that draw.
pub fn screen(input: &[u8]) {
    let [first, second, text @ ..] = input else { return };
    let mut terminal = Terminal::new(Box::new(Inspector { ansi: first & 1 != 0 }), Options::default());
    terminal.set_code_page([CodePage::Ibm437, CodePage::MacRoman, CodePage::Raw][usize::from(first >> 1) % 3]);
    terminal.change_setting(Setting::Emulation, (first >> 5).into());
    let switches = [
        Setting::AutoWrap,
        Setting::DestructiveBackspace,
        Setting::AddLineFeed,
        Setting::AddReturn,
        Setting::ShowControls,
    ];
    for (bit, switch) in switches.into_iter().enumerate() {
        terminal.change_setting(switch, (second >> bit & 1).into());
    }
    text.chunks(1 << (second >> 5)).for_each(|piece| terminal.print(piece).unwrap());
    terminal.finish();
}

struct Inspector {
    ansi: bool,
}

impl World for Inspector {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let (text, allowed) = (str::from_utf8(bytes).unwrap(), if self.ansi { "\r\n\x07\x1b" } else { "\n\t" });
        assert!(text.chars().all(|character| !character.is_control() || allowed.contains(character)), "{text:?}");
        for sequence in text.split('\x1b').skip(1) {
            let rest = sequence.strip_prefix('[').unwrap().trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
            assert!(rest.starts_with(['A', 'C', 'D', 'H', 'J', 'K', 'm']) || rest.starts_with("?25"), "{text:?}");
        }
        Ok(())
    }

    fn kind(&self) -> Kind {
        Kind { simulated: true, live_keyboard: false, ansi_screen: self.ansi }
    }

    fn elapsed(&self) -> Duration {
        Duration::ZERO
    }

    fn local_time(&self) -> jiff::ZonedDateTime {
        Default::default()
    }

    fn sleep(&mut self, _: Wake, _: bool, _: Pace) -> Result<bool, Fault> {
        unreachable!("printing does not sleep")
    }

    fn check(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    fn read_keys(&mut self, _: &mut Vec<u8>) -> bool {
        false
    }

    fn seed(&self) -> u64 {
        0
    }

    fn connect(&mut self, _: &Endpoint) -> Result<Box<dyn Line>, String> {
        unreachable!("printing does not connect")
    }
}
