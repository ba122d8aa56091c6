//! Dialling, which is AT commands to whatever modem the line has.

use super::Terminal;
use super::dialler::{Round, field_of};
use super::waiting::{Limit, Source};
use crate::Fault;
use polyscript_ir::ops::{Arrivals, Ending, EntryField, LetterCase, Setting, TextSetting};
use polyscript_transports::line::Status;
use polyscript_transports::phone_book::PhoneBook;
use std::time::Duration;

/// Echo on, result codes on and in words, with the speed and busy signals reported.
const USUAL_INIT: &[u8] = b"ATE1Q0V1X4";

const RESULTS: [&[u8]; 7] =
    [b"CONNECT", b"NO CARRIER", b"BUSY", b"NO DIALTONE", b"NO DIAL TONE", b"NO ANSWER", b"ERROR"];

/// How long a modem may take over a command that is not a call.
const COMMAND_TIME: Duration = Duration::from_secs(3);

impl Terminal {
    /// The modem keeps the routes that the user gave it, so a book that a script loads can never add one.
    pub(crate) fn set_phone_book(&mut self, book: PhoneBook) {
        self.dialler.book = book;
        self.mask_passwords();
    }

    /// Empty if there is no such entry.
    pub(crate) fn entry_field(&mut self, index: usize, field: EntryField) -> Vec<u8> {
        let Some(entry) = self.dialler.entries().get(index) else { return Vec::new() };
        let value = field_of(entry, field, self.console.screen.code_page);
        if let Some(name) = entry.password_env.as_ref().filter(|_| field == EntryField::Password && value.is_empty()) {
            self.warn(format!("the password is empty, because the environment variable {name} is not set"));
        }
        value
    }

    pub(crate) fn dial_entry(&mut self, index: usize) -> Result<bool, Fault> {
        let direct = self.link.line.is_some() && !self.link.has_modem();
        if index >= self.dialler.entries().len() && !direct {
            self.warn(format!("the phone book has no entry {}; name one with --phonebook", index + 1));
            return Ok(false);
        }
        let number = self.entry_field(index, EntryField::Number);
        let connected = self.dial_number(&number)?;
        self.dialler.current = Some(index);
        if connected {
            self.dialler.count_call(index);
        }
        Ok(connected)
    }

    /// Makes a call before the script runs: to the entry with this index, or else to the number.
    pub fn dial_first(&mut self, entry: Option<usize>, number: &str) -> Result<bool, Fault> {
        self.recorder.iter().for_each(|recorder| recorder.skip_dialling());
        match entry {
            Some(index) => self.dial_entry(index),
            None => self.dial_number(number.as_bytes()),
        }
    }

    /// After a failed wait: a script that never spoke to its modem was probably written to run once the call was up.
    pub(super) fn suggest_dialling(&mut self) {
        let is_idle = self.link.has_modem() && !self.link.online && !self.dialler.has_tried;
        let could_call = self.link.status() == Status::Dead || !self.dialler.in_software;
        let has = |text: &[u8]| memchr::memmem::find(self.link.recent.bytes(), text).is_some();
        if is_idle && could_call && !self.dialler.entries().is_empty() && !has(b"AT") && !has(b"OK") {
            self.warn("there is no carrier; if the script expects the call to be made first, use --dial NAME");
        }
    }

    /// On a line without a modem the call has been made already.
    pub(crate) fn dial_number(&mut self, number: &[u8]) -> Result<bool, Fault> {
        if self.link.line.is_none() {
            self.warn("there is no line to dial on; use --line modem with a --phonebook");
        }
        if !self.link.has_modem() {
            return Ok(self.link.status() == Status::Online);
        }
        // A call through a real modem plays back on a direct line, where none of this is said.
        self.mute_recording(!self.dialler.in_software);
        self.dialler.has_tried = true;
        let connected = self.place_call(number);
        self.mute_recording(false);
        if let Some(recorder) = self.recorder.as_ref().filter(|_| !self.dialler.in_software) {
            let queue = &self.link.queue;
            recorder.add(self.elapsed(), super::HostStep::Send(queue.between(queue.head(), queue.end()).into()));
        }
        self.dialler.put_through.take();
        self.dialler.current = self.dialler.book.find_number(number);
        connected
    }

    /// Dials the list in turn, as the redial settings say, and yields the entry that answered.
    pub(crate) fn dial_list(&mut self) -> Result<Option<usize>, Fault> {
        self.dial_in_turn(self.settings.dial_list())
    }

    /// Says whether the modem took its init string.
    pub(crate) fn init_modem(&mut self) -> Result<bool, Fault> {
        if !self.link.has_modem() {
            return Ok(self.link.line.is_some());
        }
        self.forget_earlier_results()?;
        self.queue_macros(&self.init_command());
        self.drain_outbox()?;
        let ready = self.wait(LetterCase::Exact, Limit::Time(COMMAND_TIME), &[b"OK", b"ERROR"])? == Some(0);
        if ready {
            self.change_setting(Setting::InitBeforeDial, 0);
        }
        Ok(ready)
    }

    /// Dials what is left of the list, now that one of its calls is over.
    pub(super) fn redial(&mut self) -> Result<(), Fault> {
        let (mut list, done) = (self.settings.dial_list(), self.dialler.current_entry());
        list.retain(|index| Some(*index) != done);
        self.settings.set_dial_list(&list);
        self.dial_in_turn(list).map(drop)
    }

    pub(super) fn init_command(&self) -> Vec<u8> {
        let given = self.settings.text(TextSetting::InitString).trim_ascii();
        [if given.is_empty() { USUAL_INIT } else { given }, b"\r"].concat()
    }

    pub(super) fn mask_passwords(&mut self) {
        for entry in self.dialler.entries() {
            self.journal.add_secret(&field_of(entry, EntryField::Password, self.console.screen.code_page));
        }
    }

    fn dial_in_turn(&mut self, list: Vec<usize>) -> Result<Option<usize>, Fault> {
        self.dialler.round = Round::Running;
        let reached = self.first_to_answer(list);
        self.dialler.round = Round::Over;
        if let Ok(Some(index)) = reached
            && self.settings.dial.drop_other_lines
        {
            let mut list = self.settings.dial_list();
            list.retain(|other| !self.dialler.is_other_line(*other, index));
            self.settings.set_dial_list(&list);
        }
        reached
    }

    fn first_to_answer(&mut self, list: Vec<usize>) -> Result<Option<usize>, Fault> {
        let attempts = self.settings.dial.attempts.unwrap_or(usize::MAX);
        let (mut list, mut made) = (std::collections::VecDeque::from(list), 0);
        while made < attempts
            && let Some(index) = list.pop_front()
        {
            if made > 0 && self.link.has_modem() {
                let limit = Limit::Time(self.settings.dial.pause.unwrap_or_default());
                let abandoned = |terminal: &mut Terminal| {
                    terminal.let_all_arrive(Arrivals::Keep).map(|()| terminal.dialler.round == Round::Abandoned)
                };
                if self.wait_until(Source::Time, limit, abandoned, |_| String::new())? == Ending::Complete {
                    break;
                }
            }
            made += 1;
            self.dialler.reached_out = false;
            if self.dial_entry(index)? {
                return Ok(Some(index));
            } else if self.dialler.reached_out {
                list.push_back(index);
            }
        }
        Ok(None)
    }

    fn place_call(&mut self, number: &[u8]) -> Result<bool, Fault> {
        if self.link.status() == Status::Online {
            // A device without modem signals seems to have a carrier even before its first call.
            if self.link.may_be_local() && !self.dialler.has_call { self.drop_dtr(None)? } else { self.hang_up()? }
        }
        if self.settings.dial.init_first && !self.settings.text(TextSetting::InitString).is_empty() {
            self.init_modem()?;
        }
        self.forget_earlier_results()?;
        // A control character would end the command, and let the rest be another.
        let number: Vec<u8> = number.trim_ascii().iter().copied().filter(|byte| !byte.is_ascii_control()).collect();
        let has_prefix = number.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(b"AT"));
        let had_carrier = self.link.status() == Status::Online;
        self.send_direct(&[if has_prefix { &b""[..] } else { b"ATDT" }, &number, b"\r"].concat())?;

        let mut search = self.search(LetterCase::Exact, &RESULTS)?;
        // A modem that was told to be quiet still raises its carrier signal.
        let mut answered = false;
        let settled = |terminal: &mut Terminal| {
            answered = terminal.take(|text| search.feed(text))? || (!had_carrier && terminal.link.online);
            Ok(answered || terminal.dialler.round == Round::Abandoned)
        };
        let limit = Limit::Time(self.settings.dial.time.unwrap_or(Duration::from_secs(60)));
        self.wait_until(Source::Line, limit, settled, |_| "the modem".into())?;
        let result = search.matches().first().copied();
        if result.is_some() {
            let mut filter = super::input_filter::InputFilter { drop_line_feeds: false, ..self.input_filter() };
            let mut line_end = |text: &[u8]| text.iter().position(|b| filter.pass(*b) == Some(b'\n')).map(|at| at + 1);
            let rest = |terminal: &mut Terminal| terminal.take(&mut line_end);
            self.wait_until(Source::Line, Limit::Time(Duration::from_secs(1)), rest, |_| "the modem".into())?;
        } else if !answered && self.link.status() != Status::Dead {
            self.send_direct(b"\r")?;
            self.drop_dtr(None)?;
        }
        let put_through = self.dialler.put_through.take().is_some();
        self.dialler.reached_out = put_through || (self.link.status() != Status::Dead && !self.dialler.in_software);
        self.dialler.has_call = answered && result.is_none_or(|result| result == 0);
        Ok(self.dialler.has_call)
    }

    /// An old `NO CARRIER` must not be taken for the answer to a new command.
    fn forget_earlier_results(&mut self) -> Result<(), Fault> {
        self.receive();
        self.link.lost_carrier = false;
        self.let_all_arrive(Arrivals::Discard)
    }
}
