//! Sends, macros, breaks and hang-ups, all by way of the outbox.

use super::outbox::{Item, Manner};
use super::pump::Nap;
use super::{Pace, Terminal};
use crate::Fault;
use polyscript_ir::ops::{EntryField, TextSetting};
use polyscript_transports::line::Status;
use std::time::Duration;

/// What `~` stands for.
const MACRO_PAUSE: Duration = Duration::from_millis(500);

/// The silence on each side of `+++`. A modem usually needs a second.
const GUARD_TIME: Duration = Duration::from_millis(1500);

/// How long automatic replies get to leave when the run ends.
const LAST_CHANCE: Duration = Duration::from_secs(5);

impl Terminal {
    /// Sends bytes, as the pacing, echo and line-feed settings say.
    pub fn send(&mut self, text: &[u8]) -> Result<(), Fault> {
        self.queue_text(text, self.manner());
        self.drain_outbox()
    }

    /// Sends bytes with no echo and no translation.
    pub(crate) fn send_direct(&mut self, text: &[u8]) -> Result<(), Fault> {
        self.queue_translated(text.into(), Manner::DIRECT);
        self.drain_outbox()
    }

    pub(crate) fn send_secret(&mut self, text: &[u8]) -> Result<(), Fault> {
        self.add_secret(text);
        self.queue_text(text, Manner { echo: false, ..self.manner() });
        self.drain_outbox()
    }

    /// A `~` is a sleep like any other here, so text arrives during it.
    pub(crate) fn send_macros(&mut self, text: &[u8]) -> Result<(), Fault> {
        for (plain, name) in macros(text) {
            self.send(&plain)?;
            match name {
                Some(b'~') => self.sleep(MACRO_PAUSE)?,
                Some(name) => self.queue_macro(name, self.manner()),
                None => {}
            }
        }
        self.drain_outbox()
    }

    pub(crate) fn send_break(&mut self) -> Result<(), Fault> {
        self.queue_break();
        self.drain_outbox()
    }

    /// Ends the call: by DTR, and by command if that is not enough.
    pub(crate) fn hang_up(&mut self) -> Result<(), Fault> {
        self.queue_hang_up();
        self.drain_outbox()
    }

    /// Drops DTR for this long, or for as long as the line needs.
    pub(crate) fn drop_dtr(&mut self, time: Option<Duration>) -> Result<(), Fault> {
        self.queue_dtr_drop(time);
        self.drain_outbox()
    }

    pub(super) fn manner(&self) -> Manner {
        Manner {
            echo: self.settings.output.local_echo && !self.link.is_telnet_socket,
            scripted: true,
            after_byte: self.settings.output.character_delay,
            after_line: self.settings.output.line_delay,
        }
    }

    pub(super) fn queue_text(&mut self, text: &[u8], manner: Manner) {
        let mut bytes = Vec::with_capacity(text.len());
        let line_end = self.settings.text(TextSetting::SocketLineEnd);
        if self.parked.is_some() && !line_end.is_empty() {
            bytes = text.split(|byte| *byte == b'\r').collect::<Vec<_>>().join(line_end);
        } else if self.settings.output.send_line_feeds {
            for (at, &byte) in text.iter().enumerate() {
                bytes.push(byte);
                bytes.extend((byte == b'\r' && text.get(at + 1) != Some(&b'\n')).then_some(b'\n'));
            }
        } else {
            bytes.extend_from_slice(text);
        }
        self.queue_translated(bytes, manner);
    }

    fn queue_translated(&mut self, mut bytes: Vec<u8>, manner: Manner) {
        if bytes.is_empty() {
            return;
        }
        // An XOFF may be waiting to be read.
        if self.settings.port.xon_xoff && !self.link.queue.is_full() {
            self.receive();
        }
        self.answer_queries_ahead();
        if manner.scripted {
            self.trace_send(&bytes, "");
        }
        if self.settings.has_seven_bits() {
            bytes.iter_mut().for_each(|byte| *byte &= 0x7f);
        }
        self.link.outbox.push_bytes(bytes, manner);
    }

    pub(super) fn queue_macros(&mut self, text: &[u8]) {
        let manner = self.manner();
        for (plain, name) in macros(text) {
            self.queue_text(&plain, manner);
            name.into_iter().for_each(|name| self.queue_macro(name, manner));
        }
    }

    /// Sends whatever can go now.
    pub(super) fn push_outbox(&mut self) {
        if self.link.outbox.is_empty() {
            return;
        }
        let now = self.elapsed();
        while let Some(item) = self.link.outbox.next_due(now) {
            match (item, &mut self.link.line) {
                (Item::Bytes { bytes, sent, manner }, _) => {
                    let portion = manner.portion(&bytes[sent..], self.link.binary_mode().is_some());
                    let taken = if self.link.stopped { 0 } else { self.transmit(portion, manner, now) };
                    self.link.outbox.put_back(bytes, sent + taken, manner);
                    if taken == 0 {
                        break;
                    }
                }
                (Item::Pause(time), _) => self.link.outbox.pause(now, Some(time)),
                // A caller may have got through since the script last looked, and must not be sent this.
                (Item::ModemCommand(_), _) if self.dialler.in_software && self.link.online => {}
                (Item::ModemCommand(bytes), _) => {
                    self.trace(|terminal| format!("send {}", terminal.journal.quote(&bytes)));
                    self.link.outbox.put_back(bytes, 0, Manner::DIRECT);
                }
                (Item::DropDtr, Some(line)) => {
                    line.hang_up(now);
                    if self.link.online {
                        self.link.queue.call_ended = self.link.queue.end();
                    }
                    self.forget_last_caller();
                    // The script knows: this is no lost carrier.
                    (self.link.online, self.link.lost_carrier, self.link.stopped) = (false, false, false);
                    self.dialler.has_call = false;
                }
                (Item::InsistOnHangUp, _) => self.insist_on_hang_up(),
                (Item::HungUp, _) => self.link.lost_carrier = false,
                (Item::RaiseDtr, Some(line)) => line.raise_dtr(),
                (Item::Break(on), Some(line)) => line.set_break(on),
                (_, None) => {}
            }
        }
        self.link.pass_on_notice(&mut self.journal);
    }

    /// Reads meanwhile, or a host that echoes would stop reading too.
    pub(super) fn drain_outbox(&mut self) -> Result<(), Fault> {
        self.push_outbox();
        while !self.link.outbox.is_empty() {
            let insist = self.link.outbox.is_blocked();
            let pace = if insist { Pace::Real } else { Pace::Skippable };
            if !self.nap(Nap { insist, pace, ..Nap::until(None) })? {
                self.link.outbox.clear();
            }
        }
        self.console.flush_if_due()
    }

    pub(super) fn drain_outbox_at_exit(&mut self) {
        let deadline = self.elapsed().saturating_add(LAST_CHANCE);
        let nap = Nap { insist: true, pace: Pace::Skippable, ..Nap::until(Some(deadline)) };
        while !self.link.outbox.is_empty() && self.elapsed() < deadline && self.nap(nap).is_ok() {}
    }

    fn transmit(&mut self, bytes: &[u8], manner: Manner, now: Duration) -> usize {
        let taken = match &mut self.link.line {
            Some(line) => match &self.recorder {
                Some(recorder) if !manner.scripted => {
                    recorder.mute(true);
                    let taken = line.send(now, bytes);
                    recorder.mute(false);
                    taken
                }
                _ => line.send(now, bytes),
            },
            None => {
                self.warn("there is no line, so nothing is sent; name one with --line");
                bytes.len()
            }
        };
        let sent = &bytes[..taken];
        if !sent.is_empty() {
            self.link.last_sent = now;
            if self.transfers.running {
                self.learn_transfer_turn(sent);
            }
            self.polls.note_activity();
            self.link.outbox.pause(now, manner.pause_after(sent));
            if manner.echo && self.settings.input.shown {
                self.console.screen.show_local(sent);
            }
            if manner.echo {
                self.capture.arrive(sent, self.input_filter(), &mut self.journal);
            }
        }
        taken
    }

    fn queue_macro(&mut self, name: u8, manner: Manner) {
        match name {
            b'~' => self.link.outbox.items.push_back(Item::Pause(MACRO_PAUSE)),
            b'#' => self.queue_dtr_drop(None),
            b'*' => self.queue_hang_up(),
            b'%' => self.queue_break(),
            b'!' => self.queue_field(EntryField::User, manner),
            b'$' => self.queue_field(EntryField::Memo, manner),
            b'&' => self.queue_field(EntryField::Password, Manner { echo: false, ..manner }),
            // A host must not be sent what was meant for a modem.
            _ if !self.link.has_modem() => self.link.line.iter_mut().for_each(|line| line.note_modem_macro()),
            _ => {
                let command = if name == b'(' { self.init_command() } else { b"ATS0=1\r".to_vec() };
                self.link.outbox.items.extend([Item::ModemCommand(command), Item::Pause(self.link.signal_time())]);
            }
        }
    }

    fn queue_field(&mut self, field: EntryField, manner: Manner) {
        match self.dialler.current_entry() {
            Some(entry) => {
                let text = self.entry_field(entry, field);
                self.queue_text(&text, manner);
            }
            None => self.warn("no phone-book entry has been dialled, so its user, password and memo are empty"),
        }
    }

    fn queue_break(&mut self) {
        self.trace(|_| "break".into());
        self.link.outbox.items.extend([Item::Break(true), Item::Pause(self.link.signal_time()), Item::Break(false)]);
    }

    fn queue_hang_up(&mut self) {
        self.queue_dtr_drop(None);
        if self.link.has_modem() && !self.dialler.in_software && !self.settings.carrier.assumed {
            self.link.outbox.items.push_back(Item::InsistOnHangUp);
        }
    }

    fn insist_on_hang_up(&mut self) {
        if self.link.status() != Status::Online {
            return;
        }
        self.trace(|_| "the carrier has stayed; send the hang-up string".into());
        // A recording plays back on a direct line, where none of this is said.
        let manner = Manner { scripted: false, ..Manner::DIRECT };
        let later = std::mem::take(&mut self.link.outbox.items);
        for text in [&b"+++"[..], b"ATH0\r"] {
            self.link.outbox.items.push_back(Item::Pause(GUARD_TIME));
            self.link.outbox.push_bytes(text.into(), manner);
        }
        self.link.outbox.items.extend([Item::Pause(self.link.signal_time()), Item::HungUp]);
        self.link.outbox.items.extend(later);
    }

    fn queue_dtr_drop(&mut self, time: Option<Duration>) {
        self.trace(|_| "hang up".into());
        self.link.outbox.items.extend([
            Item::DropDtr,
            Item::Pause(time.unwrap_or(self.link.signal_time())),
            Item::RaiseDtr,
        ]);
    }
}

/// Each run of plain bytes, with the character that names the macro after it.
fn macros(mut text: &[u8]) -> impl Iterator<Item = (Vec<u8>, Option<u8>)> {
    std::iter::from_fn(move || {
        let mut plain = Vec::new();
        loop {
            match text {
                [b'^', name @ (b'#' | b'%' | b'$' | b'&' | b'!' | b'*' | b'(' | b')'), rest @ ..]
                | [name @ b'~', rest @ ..] => {
                    text = rest;
                    return Some((plain, Some(*name)));
                }
                [b'^', byte @ (b'^' | b'~'), rest @ ..] | [byte, rest @ ..] => {
                    plain.push(*byte);
                    text = rest;
                }
                [] => return (!plain.is_empty()).then_some((plain, None)),
            }
        }
    })
}
