//! Transfers that a person starts, and what the screen says after one.

use super::boxes::Question;
use super::file_names;
use crate::Fault;
use crate::files::{base_name, join};
use crate::terminal::Terminal;
use polyscript_ir::ops::{Protocol, TextSetting};

/// The header with which a ZMODEM receiver says that it is ready.
const ZMODEM_READY: &[u8] = b"*\x18B0100";

/// Makes a ZMODEM program give up, and erases itself if a shell reads it instead.
const ZMODEM_CANCEL: &[u8] = b"\x18\x18\x18\x18\x18\x18\x18\x18\x08\x08\x08\x08\x08\x08\x08\x08";

/// What a receiver of the XMODEM family sends when it is ready.
const XMODEM_READY: &[u8] = b"CG\x15";

/// Whether the sender tells the receiver the names of its files.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Names {
    Sent,
    NotSent,
}

/// Each with its key in the menu.
const PROTOCOLS: &[(u8, &str, Protocol, Names)] = &[
    (b'z', "ZMODEM", Protocol::Zmodem, Names::Sent),
    (b'y', "YMODEM", Protocol::YmodemBatch, Names::Sent),
    (b'g', "YMODEM-G", Protocol::YmodemG, Names::Sent),
    (b'x', "XMODEM", Protocol::XmodemCrc, Names::NotSent),
    (b'1', "XMODEM-1K", Protocol::Xmodem1k, Names::NotSent),
    (b'4', "XMODEM-4K", Protocol::Xmodem4k, Names::NotSent),
    (b'k', "Kermit", Protocol::Kermit, Names::Sent),
    (b's', "SEAlink", Protocol::Sealink, Names::Sent),
    (b't', "Telink", Protocol::Telink, Names::Sent),
    (b'm', "Modem7", Protocol::Modem7, Names::Sent),
    (b'c', "CompuServe B+", Protocol::CompuServeB, Names::Sent),
    (b'a', "ASCII text", Protocol::Text, Names::NotSent),
];

/// What the menu calls a protocol, if it has that one.
pub fn name_of(protocol: Protocol) -> Option<&'static str> {
    described(protocol).map(|(name, _)| name)
}

fn described(protocol: Protocol) -> Option<(&'static str, Names)> {
    PROTOCOLS.iter().find(|row| row.2 == protocol).map(|row| (row.1, row.3))
}

impl Terminal {
    pub(super) fn upload_by_hand(&mut self) -> Result<(), Fault> {
        self.pick_protocol("Upload by")?.map_or(Ok(()), |protocol| self.upload_by(protocol))
    }

    pub(super) fn download_by_hand(&mut self) -> Result<(), Fault> {
        self.pick_protocol("Download by")?.map_or(Ok(()), |protocol| self.download_by(protocol))
    }

    pub(super) fn upload_by(&mut self, protocol: Protocol) -> Result<(), Fault> {
        let Some((name, names)) = described(protocol) else { return Ok(()) };
        let Some(paths) = self.pick_files(&format!("Upload by {name}"), names)? else { return Ok(()) };
        // The receiver may have asked before the menu opened, and would not ask again for some seconds.
        let asked = self.link.recent.bytes().last().copied().filter(|byte| XMODEM_READY.contains(byte));
        if self.link.queue.len() == 0 && !matches!(protocol, Protocol::Zmodem | Protocol::Kermit | Protocol::Text) {
            self.post(asked.as_slice());
        }
        self.upload(protocol, &paths.iter().map(Vec::as_slice).collect::<Vec<_>>()).map(drop)
    }

    pub(super) fn download_by(&mut self, protocol: Protocol) -> Result<(), Fault> {
        let Some((name, names)) = described(protocol) else { return Ok(()) };
        let guess = String::from_utf8_lossy(&self.guessed_name()).into_owned();
        let (title, help) = (&format!("Download by {name} to"), "Tab completes a name.");
        let free = |terminal: &mut Terminal, typed: &[u8]| {
            let (files, folder) = (&terminal.transfers.files, terminal.settings.text(TextSetting::DownloadFolder));
            let path = file_names::resolve(files, typed)?;
            let path = if typed.contains(&b'/') { path } else { join(folder, base_name(&path)) };
            if files.exists(&path) { Err(format!("{} exists already.", terminal.shown_path(&path))) } else { Ok(path) }
        };
        let path = match names {
            Names::Sent => Some(Vec::new()),
            Names::NotSent => self.ask(Question { title, help, suggestion: &guess, wants_file: true }, free)?,
        };
        path.map_or(Ok(()), |path| self.download(protocol, &path, None).map(drop))
    }

    /// Asks what to send, if the text that has just arrived shows that the host has started `rz`.
    pub(super) fn offer_upload(&mut self) -> Result<(), Fault> {
        let (arrived, recent) = (self.link.queue.arrived(), self.link.recent.bytes());
        let new = arrived.saturating_sub(std::mem::replace(&mut self.conversation.searched, arrived)) as usize;
        let text = &recent[recent.len().saturating_sub(new + ZMODEM_READY.len() - 1)..];
        if !self.console.kind.live_keyboard || memchr::memmem::find(text, ZMODEM_READY).is_none() {
            return Ok(());
        }
        self.print(b"\r\x1b[K")?;
        let paths = self.pick_files("The host waits for a ZMODEM upload", Names::Sent)?;
        // The receiver has repeated its header meanwhile.
        let queue = &self.link.queue;
        let repeated = memchr::memmem::rfind(queue.between(queue.head(), queue.end()), ZMODEM_READY);
        let header_end = |at: usize| queue.end().min(queue.head() + at as u64 + 20);
        self.link.queue.take_to(repeated.map_or(0, header_end));
        self.link.recent.clear();
        self.watches.restart();
        match paths {
            Some(paths) => {
                self.upload(Protocol::Zmodem, &paths.iter().map(Vec::as_slice).collect::<Vec<_>>()).map(drop)
            }
            None => {
                self.learn(super::Happening::Sent(ZMODEM_CANCEL.into()));
                self.send_direct(ZMODEM_CANCEL).and_then(|()| self.note("Nothing was uploaded."))
            }
        }
    }

    /// Says what has just gone where.
    pub(in crate::terminal) fn announce_transfer(&mut self, verb: &str) -> Result<(), Fault> {
        for path in self.transfers.whole.clone() {
            let size = self.transfers.files.metadata(&path).map_or(0, |metadata| metadata.size);
            let plural = if size == 1 { "" } else { "s" };
            self.note(&format!("{verb} {}, {size} byte{plural}.", self.shown_path(&path)))?;
        }
        Ok(())
    }

    pub(super) fn shown_path(&self, path: &[u8]) -> String {
        let real = self.transfers.files.host_path(path);
        let tidy = real.map(|real| real.components().collect::<std::path::PathBuf>().display().to_string());
        tidy.unwrap_or_else(|| String::from_utf8_lossy(path).into())
    }

    fn pick_protocol(&mut self, title: &str) -> Result<Option<Protocol>, Fault> {
        let items: Vec<_> = PROTOCOLS.iter().map(|(key, name, ..)| (*key, name.to_string())).collect();
        Ok(self.choose(title, &items)?.map(|index| PROTOCOLS[index].2))
    }

    fn pick_files(&mut self, title: &str, names: Names) -> Result<Option<Vec<Vec<u8>>>, Fault> {
        let help = match names {
            Names::Sent => "Name the files. Tab completes a name, and Esc gives up.",
            Names::NotSent => "Name the file. Tab completes a name, and Esc gives up.",
        };
        self.ask(Question { title, help, wants_file: true, ..Question::default() }, |terminal, typed| {
            let paths = file_names::existing(&terminal.transfers.files, typed)?;
            if names == Names::NotSent && paths.len() > 1 {
                Err("This protocol sends one file.".into())
            } else {
                Ok(paths)
            }
        })
    }
}
