//! Runs a file transfer on the line.

mod downloads;
mod external;
mod telnet;
mod text;
mod uploads;
mod wrapping;

pub use external::ExternalProtocols;

use super::outbox::Manner;
use super::pump::Nap;
use super::queue::Position;
use super::{Direction, Pace, Terminal};
use crate::Fault;
use crate::files::Files;
use crate::host::Progress;
use downloads::{Destination, Downloads};
use polyscript_ir::ops::{Choice, Protocol, Setting, TextSetting};
use polyscript_transports::line::{ProgramState, Status, Wake};
use polyscript_transports::transfer::{self as wire, BlockCheck, BlockSize, Closing, Failure, Fido, Options, Transfer};
use std::time::Duration;
use uploads::Uploads;

/// How much of the host's text is kept for the script, in case the transfer never begins.
const MOST_PREAMBLE: usize = 64 * 1024;

/// A sender that has sent this much without an answer is streaming. Its packets are left to gather for a moment when
/// there are few of them: to wake us for each would cost it more than the packet does.
const STREAM: Position = 256 * 1024;
const FEW: Position = 32 * 1024;
const MOMENT: Duration = Duration::from_millis(1);

/// Packets gather for longer where the line is no pseudo-terminal, which would soon be full.
const GATHERING: Duration = Duration::from_millis(5);

/// The program at the other end gets this long to leave. Text that came with the last bytes of its protocol would be
/// read with them, and lost.
const PARTING: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Transfers {
    pub files: Files,
    /// The resolved path of the last file that was transferred whole.
    pub last: Vec<u8>,
    /// The resolved paths of all such files in the latest transfer.
    pub whole: Vec<Vec<u8>>,
    /// The time taken by downloads that began by themselves, which does not count against a wait.
    pub unasked_time: Duration,
    pub running: bool,
    /// A person has pressed a key to stop the one that is running.
    pub abandoned: bool,
    /// See [`Options::legacy`].
    pub legacy: bool,
}

/// Why a transfer failed, unless it was the run that ended.
type Outcome = Result<Result<(), String>, Fault>;

impl Terminal {
    /// Sends the files at resolved paths.
    pub(crate) fn upload(&mut self, protocol: Protocol, paths: &[&[u8]]) -> Result<bool, Fault> {
        self.trace(|_| format!("upload by {}", protocol.name()));
        self.begin_transfer();
        let outcome = self.try_upload(protocol, paths)?;
        self.end_transfer(Direction::Upload, protocol, paths, outcome.is_ok())?;
        Ok(self.report("upload", outcome))
    }

    /// Receives into a resolved path, or under the sender's names if it is empty.
    pub(crate) fn download(&mut self, protocol: Protocol, path: &[u8], limit: Option<Duration>) -> Result<bool, Fault> {
        self.trace(|_| format!("download by {}", protocol.name()));
        self.begin_transfer();
        let outcome = self.try_download(protocol, path, limit)?;
        self.end_transfer(Direction::Download, protocol, &[path], outcome.is_ok())?;
        Ok(self.report("download", outcome))
    }

    pub(crate) fn upload_text(&mut self, text: &[u8]) -> Result<bool, Fault> {
        let outcome = if let Err(problem) = self.link.check_line() { Err(problem) } else { self.send_text(text)? };
        Ok(self.report("upload", outcome))
    }

    /// The last word from the host that looked like a DOS file name.
    pub(crate) fn guessed_name(&self) -> Vec<u8> {
        let is_name = |word: &&[u8]| match word.split(|byte| *byte == b'.').collect::<Vec<_>>()[..] {
            [[_, ..], extension @ [_, ..]] => extension.len() <= 3 && extension.iter().any(u8::is_ascii_alphabetic),
            _ => false,
        };
        let text = super::input_filter::InputFilter { escapes: Some(Default::default()), ..self.input_filter() }
            .apply(self.link.recent.bytes());
        let words = text.rsplit(|byte| !byte.is_ascii_alphanumeric() && !b"._-$~".contains(byte));
        let name =
            words.map(|word| word.strip_suffix(b".").unwrap_or(word)).filter(|word| word.len() > 3).find(is_name);
        name.filter(|_| self.settings.transfer.guess_file).unwrap_or_default().into()
    }

    /// Takes a ZMODEM download that the host has just begun. Text that the script has not read yet is kept for it.
    pub(super) fn download_unasked(&mut self) -> Result<(), Fault> {
        let (queue, began) = (&self.link.queue, self.elapsed());
        let unread = queue.between(queue.head(), queue.arrived()).to_vec();
        self.link.discard();
        // The header has been shown as text, and on a terminal that can be undone.
        let erase: &[u8] = if self.console.kind.ansi_screen { b"\r\x1b[K" } else { b"\r\n" };
        let result = self.print(erase).and_then(|()| self.download(Protocol::Zmodem, b"", None));
        self.link.queue.insert(&unread);
        self.link.queue.mark_arrived(self.link.queue.arrived() + unread.len() as Position);
        self.watches.restart();
        self.transfers.unasked_time += self.elapsed() - began;
        result.map(drop)
    }

    fn begin_transfer(&mut self) {
        self.transfers.whole.clear();
        self.learn_transfer_start();
    }

    fn end_transfer(
        &mut self,
        direction: Direction,
        protocol: Protocol,
        paths: &[&[u8]],
        worked: bool,
    ) -> Result<(), Fault> {
        self.transfers.whole.last().into_iter().for_each(|path| self.transfers.last.clone_from(path));
        self.learn_transfer_end(direction, protocol, paths, worked);
        match direction {
            _ if !self.keyboard.interacting => Ok(()),
            Direction::Upload => self.announce_transfer("Sent"),
            Direction::Download => self.announce_transfer("Received"),
        }
    }

    fn report(&mut self, direction: &str, outcome: Result<(), String>) -> bool {
        self.trace(|_| format!("{direction} {}", if outcome.is_ok() { "done" } else { "failed" }));
        outcome.map_err(|problem| self.warn(format!("the {direction} failed: {problem}"))).is_ok()
    }

    fn try_upload(&mut self, protocol: Protocol, paths: &[&[u8]]) -> Outcome {
        let ready = |terminal: &Terminal| {
            let on_wire = on_wire(protocol)?;
            let single = matches!(on_wire, Some(wire::Protocol::Xmodem(_)));
            let paths = &paths[..if single { paths.len().min(1) } else { paths.len() }];
            let files = if on_wire.is_some() { terminal.wrapped(paths) } else { Ok(terminal.transfers.files.clone()) };
            let files = files.map_err(|error| error.to_string())?;
            let uploads = Uploads::new(files, paths, terminal.progress())?;
            terminal.link.check_line().map(|()| (on_wire, uploads))
        };
        let (on_wire, mut uploads) = match ready(self) {
            Ok(ready) => ready,
            Err(problem) => return Ok(Err(problem)),
        };
        let outcome = match on_wire {
            Some(on_wire) => {
                let options = self.transfer_options(protocol, None);
                self.run(on_wire, Transfer::send(on_wire, options, self.elapsed(), &mut uploads))
            }
            None => self.send_text_files(&mut uploads),
        };
        self.transfers.whole = uploads.into_delivered();
        outcome
    }

    fn try_download(&mut self, protocol: Protocol, path: &[u8], limit: Option<Duration>) -> Outcome {
        let on_wire = match on_wire(protocol).and_then(|on_wire| self.link.check_line().map(|()| on_wire)) {
            Ok(on_wire) => on_wire,
            Err(problem) => return Ok(Err(problem)),
        };
        let destination = Destination {
            path: (!path.is_empty()).then(|| path.into()),
            folder: self.settings.text(TextSetting::DownloadFolder).into(),
            guessed_name: self.guessed_name(),
            resume: protocol == Protocol::Zmodem && self.settings.transfer.resume,
            unwrapping: self.unwrapping(),
        };
        let mut downloads = Downloads::new(self.transfers.files.clone(), destination, self.progress());
        let options = self.transfer_options(protocol, limit);
        let outcome = match on_wire {
            Some(on_wire) => self.run(on_wire, Transfer::receive(on_wire, options, self.elapsed(), &mut downloads)),
            None => self.receive_text(&mut downloads, options.start_time),
        };
        self.transfers.whole = downloads.into_committed();
        outcome
    }

    fn progress(&self) -> Progress {
        Progress::new(!self.console.kind.simulated && self.settings.transfer.show_progress)
    }

    fn transfer_options(&self, protocol: Protocol, start_time: Option<Duration>) -> Options {
        let (usual, settings) = (Options::default(), &self.settings);
        let relaxed = protocol == Protocol::XmodemRelaxed || settings.transfer.relaxed;
        let port = self.link.line.as_ref().and_then(|line| line.port().filter(|_| !line.signal_time().is_zero()));
        Options {
            start_time: start_time.unwrap_or(usual.start_time),
            patience: usual.patience * if relaxed { 3 } else { 1 },
            baud: port.map(|port| port.baud),
            errors: settings.transfer.errors.map_or(usual.errors, |count| count as u32),
            seven_bits: settings.has_seven_bits(),
            send_ahead: settings.transfer.send_ahead,
            escape_controls: false,
            as_text: settings.transfer.as_text,
            utc_offset: self.console.world.local_time().offset().seconds(),
            legacy: self.transfers.legacy,
        }
    }

    fn run(&mut self, protocol: wire::Protocol, mut transfer: Transfer) -> Outcome {
        self.drain_outbox()?;
        if self.settings.transfer.show_progress {
            self.console.make_room_for_stderr();
        }
        self.link.line.iter_mut().for_each(|line| line.set_transferring(true));
        // XMODEM's blocks hold the flow-control bytes as data.
        let flow_control = self.setting(Setting::XonXoff);
        let is_xmodem = !matches!(protocol, wire::Protocol::Zmodem | wire::Protocol::Kermit(_) | wire::Protocol::BPlus);
        if is_xmodem {
            self.change_setting(Setting::XonXoff, 0);
        }
        (self.transfers.running, self.transfers.abandoned) = (true, false);
        let mut preamble = Vec::new();
        // Some programs clear their terminal's input just after each answer, and a block that came at once goes with it.
        let hesitates = is_xmodem && self.link.may_be_local();
        let result = self
            .await_binary_mode(protocol, &mut transfer)
            .and_then(|()| self.drive(&mut transfer, &mut preamble, hesitates));
        if result.is_err() {
            transfer.fail(Failure::Abandoned);
        }
        if !matches!(transfer.outcome(), Some(Ok(()))) && transfer.has_begun() {
            self.link.outbox.clear();
        }
        self.link.outbox.push_bytes(transfer.take_output(), Manner::DIRECT);
        self.push_outbox();
        self.transfers.running = false;
        self.change_setting(Setting::XonXoff, flow_control.into());
        self.link.line.iter_mut().for_each(|line| line.set_transferring(false));
        if transfer.has_begun() {
            self.link.queue.insert(&transfer.take_text());
            self.link.outbox.hold(self.elapsed().saturating_add(PARTING));
        } else {
            self.link.queue.insert(wire::without_cancel(&preamble));
        }
        self.link.recent.clear();
        self.watches.restart();
        result?;
        Ok(transfer
            .outcome()
            .cloned()
            .unwrap_or(Err(Failure::Abandoned))
            .map_err(|failure| telnet::blame_telnet(&self.link, &failure)))
    }

    /// `preamble` gets the text that the transfer took before it began, and that had not been shown.
    fn drive(&mut self, transfer: &mut Transfer, preamble: &mut Vec<u8>, hesitates: bool) -> Result<(), Fault> {
        let mut had_carrier = self.link.online || self.link.lost_carrier;
        let mut last_answered = self.link.queue.head();
        loop {
            let queue = &mut self.link.queue;
            let (head, arrived) = (queue.head(), queue.arrived());
            let taken =
                head + transfer.advance(self.console.world.elapsed(), queue.between(head, queue.end())) as Position;
            if !transfer.has_begun() && preamble.len() < MOST_PREAMBLE {
                preamble.extend(queue.between(arrived.min(taken), taken));
            }
            queue.take_to(taken);
            had_carrier |= self.link.online;
            if self.link.status() == Status::Dead || (had_carrier && self.link.status() != Status::Online) {
                // A program that clears its terminal's queues as it leaves can take its last word with it.
                let succeeded =
                    self.link.line.as_ref().is_some_and(|line| line.program() == Some(ProgramState::Ended(0)));
                transfer.close(if succeeded { Closing::ProgramSucceeded } else { Closing::Unexplained });
            } else if self.transfers.abandoned {
                transfer.fail(Failure::Abandoned);
            }
            if transfer.outcome().is_some() {
                return Ok(());
            }
            let mut until = None;
            if self.link.outbox.is_empty() {
                let output = transfer.take_output();
                // A sender that streams has more as soon as the line has taken this.
                let said = !output.is_empty();
                if said && hesitates {
                    self.link.outbox.hold(self.elapsed() + MOMENT);
                }
                self.link.outbox.push_bytes(output, Manner::DIRECT);
                self.push_outbox();
                until = (said && self.link.outbox.is_empty()).then_some(Duration::ZERO);
                last_answered = if said { taken } else { last_answered };
            }
            if taken - last_answered > STREAM && (1..FEW).contains(&(taken - head)) {
                let time = Some(self.elapsed() + if self.link.may_be_local() { MOMENT } else { GATHERING });
                self.console.world.sleep(Wake::at(time), false, Pace::Real)?;
            }
            self.nap(Nap::until(until.or(Some(transfer.deadline()))))?;
        }
    }
}

/// `None` for plain text.
fn on_wire(protocol: Protocol) -> Result<Option<wire::Protocol>, String> {
    Ok(Some(match protocol {
        Protocol::Xmodem | Protocol::XmodemCrc | Protocol::XmodemRelaxed | Protocol::Detect => {
            wire::Protocol::Xmodem(BlockSize::Short)
        }
        Protocol::Xmodem1k => wire::Protocol::Xmodem(BlockSize::OneK),
        Protocol::Xmodem4k => wire::Protocol::Xmodem(BlockSize::FourK),
        Protocol::Ymodem | Protocol::YmodemBatch => wire::Protocol::Ymodem,
        Protocol::YmodemG => wire::Protocol::YmodemG,
        Protocol::Zmodem => wire::Protocol::Zmodem,
        Protocol::Kermit => wire::Protocol::Kermit(BlockCheck::Crc16),
        Protocol::Text => return Ok(None),
        Protocol::Telink => wire::Protocol::Fido(Fido::Telink),
        Protocol::Sealink => wire::Protocol::Fido(Fido::Sealink),
        Protocol::Modem7 => wire::Protocol::Fido(Fido::Modem7),
        Protocol::CompuServeB => wire::Protocol::BPlus,
        Protocol::External => {
            return Err("an external or unknown protocol is not supported unless `--protocols` has it".into());
        }
    }))
}
